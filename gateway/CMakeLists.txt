dsline_library(
  dsline_sql
  SOURCES sql/budget.cc
          sql/carriers.cc
          sql/changes.cc
          sql/compiled.cc
          sql/cursor.cc
          sql/grouped_rows.cc
          sql/module.cc
          sql/numbers.cc
          sql/outline.cc
          sql/planner.cc
          sql/rewrite.cc
          sql/row_cache.cc
          sql/sandbox.cc
          sql/sieve.cc
          sql/statement.cc
          sql/sums.cc
          sql/table.cc
          sql/tokens.cc
          sql/values.cc
  PUBLIC dsline_backend
  PRIVATE PkgConfig::GMP PkgConfig::SQLITE)

dsline_library(
  dsline_gateway
  SOURCES config.cc
          gateway.cc
          listen_address.cc
          router.cc
          router_image.cc
          router_tables.cc
          server.cc
          transport.cc
          guard/account_guard.cc
          guard/columns_read.cc
          guard/dictionary_guard.cc
          guard/guard.cc
          guard/image_guard.cc
          guard/image_rights.cc
          operation/audit.cc
          operation/audit_log.cc
          operation/check.cc
          operation/metrics.cc
          operation/stored_tables.cc
          operation/stores.cc
          operation/tls.cc
          remote/mpe_commands.cc
          remote/nodes.cc
          services/access_admin.cc
          services/access_messages.cc
          services/account_admin.cc
          services/admin_names.cc
          services/admin_service.cc
          services/data_admin.cc
          services/dictionary_service.cc
          services/grant_warnings.cc
          services/image_admin.cc
          services/image_batch.cc
          services/image_calls.cc
          services/image_service.cc
          services/operations_admin.cc
          services/query_call.cc
          services/query_service.cc
          services/rpc.cc
          services/session_service.cc
          services/sql_handlers.cc
          services/vantage_mapping.cc
          services/vantage_procedures.cc
          services/vantage_security.cc
          services/vantage_service.cc
          services/vantage_work.cc
          sessions/environment.cc
          sessions/handles.cc
          sessions/running_calls.cc
          sessions/session.cc
          sessions/session_manager.cc
          sessions/token_book.cc
  PUBLIC dsline_auth dsline_dictionary dsline_image dsline_multivalue dsline_sql
  PRIVATE "${GRPC_REFLECTION_LIBRARY}" prometheus-cpp::pull)

dsline_library(
  dsline_client
  SOURCES client/any_call.cc client/image_files.cc
          client/account_files.cc
          client/dictionary/draft.cc
          client/dictionary/image_schema.cc
          client/dictionary/load.cc
          client/dictionary/load_account.cc
          client/dictionary/load_image.cc
          client/dictionary/session.cc
          client/dictionary/where_used.cc
  PUBLIC dsline_link
  PRIVATE dsline_image dsline_multivalue)

dsline_library(
  dsline_cli
  SOURCES cli/access_commands.cc
          cli/call_commands.cc
          cli/command.cc
          cli/dba_commands.cc
          cli/demo.cc
          cli/dictionary_commands.cc
          cli/image_commands.cc
          cli/image_file_commands.cc
          cli/multivalue_commands.cc
          cli/operation_commands.cc
          cli/progress_bar.cc
          cli/query_commands.cc
          cli/rights.cc
          cli/serve_command.cc
          cli/shell_command.cc
          cli/shell_syntax.cc
          cli/sql_command.cc
          cli/store_options.cc
          cli/table_options.cc
          cli/signals.cc
          cli/terminal.cc
  PUBLIC dsline_client dsline_gateway
  PRIVATE CLI11::CLI11 PkgConfig::EDIT)

add_executable(dsline cli/main.cc)
target_link_libraries(dsline PRIVATE dsline_cli)
target_compile_definitions(dsline PRIVATE DSLINE_VERSION="${PROJECT_VERSION}")
set_target_properties(dsline PROPERTIES RUNTIME_OUTPUT_DIRECTORY
                                        "${PROJECT_BINARY_DIR}")
