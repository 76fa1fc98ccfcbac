dsline_library(
  dsline_sql
  SOURCES budget.cc compiled.cc cursor.cc sandbox.cc statement.cc
          syntax/outline.cc syntax/rewrite.cc syntax/tokens.cc
          tables/changes.cc tables/grouped_rows.cc tables/module.cc
          tables/planner.cc tables/row_cache.cc tables/row_filter.cc
          tables/table.cc
          values/carriers.cc values/numbers.cc values/sums.cc values/values.cc
  PUBLIC dsline_backend
  PRIVATE PkgConfig::GMP PkgConfig::SQLITE)
