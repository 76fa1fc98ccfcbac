dsline_library(
  dsline_sql
  SOURCES budget.cc changes.cc compiled.cc connection.cc cursor.cc
          definitions.cc statement.cc temporary_files.cc
          binding/bind_aggregate.cc binding/bind_arithmetic.cc
          binding/bind_comparison.cc binding/bind_conditions.cc
          binding/bind_expression.cc binding/bind_from.cc binding/bind_name.cc
          binding/bind_query.cc binding/bind_statement.cc binding/bound.cc
          binding/functions.cc binding/scope.cc binding/type.cc
          catalog/catalog.cc catalog/information_schema.cc
          catalog/view_renames.cc
          functions/aggregates.cc functions/call.cc
          functions/conversion_functions.cc functions/date_functions.cc
          functions/number_functions.cc
          syntax/parse_expression.cc syntax/parse_query.cc
          syntax/parse_statement.cc syntax/parser.cc syntax/spelling.cc
          syntax/tokens.cc
          tables/estimates.cc tables/keyed_rows.cc tables/module.cc
          tables/planner.cc tables/row_filter.cc tables/row_folder.cc
          tables/stored_table.cc
          tables/table.cc tables/table_cursor.cc tables/table_scan.cc
          values/calendar.cc values/datum.cc values/number.cc values/transfer.cc
  PUBLIC dsline_backend
  PRIVATE PkgConfig::SQLITE)
