# The console's files, as pairs of a path and a string literal.
file(GLOB console_files CONFIGURE_DEPENDS http/console/*)
set(console "")
foreach(file ${console_files})
  cmake_path(GET file FILENAME name)
  file(READ "${file}" contents)
  string(APPEND console "{\"/${name}\", R\"console(${contents})console\"},\n")
endforeach()
file(CONFIGURE OUTPUT generated/console.inc CONTENT "@console@" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${console_files})

dsline_library(
  dsline_gateway
  SOURCES config.cc gateway.cc listen_address.cc
          grpc/server.cc grpc/services.cc grpc/transport.cc
          guard/account_guard.cc guard/change_guard.cc guard/columns_read.cc
          guard/dictionary_guard.cc guard/file_views.cc guard/guard.cc
          guard/image_guard.cc guard/image_rights.cc
          handlers/access_messages.cc handlers/dictionary_handlers.cc
          handlers/dispatch.cc handlers/log_handlers.cc handlers/methods.cc
          handlers/session_handlers.cc handlers/sign_in.cc
          handlers/admin/access.cc handlers/admin/accounts.cc
          handlers/admin/databases.cc handlers/admin/grant_warnings.cc
          handlers/admin/image.cc handlers/admin/image_alteration.cc
          handlers/admin/names.cc handlers/admin/operations.cc
          handlers/image/batch.cc handlers/image/calls.cc
          handlers/image/handlers.cc handlers/image/stream.cc
          handlers/query/column_stream.cc handlers/query/query_call.cc
          handlers/query/scan_handlers.cc handlers/query/sql_call.cc
          handlers/query/sql_definitions.cc handlers/query/sql_handlers.cc
          handlers/query/table_handlers.cc
          handlers/vantage/items.cc handlers/vantage/mapping.cc
          handlers/vantage/procedures.cc handlers/vantage/security.cc
          http/client_socket.cc http/console.cc http/json_call.cc http/server.cc
          local/local_offer.cc
          log/change_selector.cc log/change_stream.cc log/log_keeper.cc
          log/mirror.cc log/recovery.cc log/undo.cc log/undo_plan.cc
          operation/audit.cc operation/audit_log.cc operation/check.cc
          operation/metrics.cc operation/stored_tables.cc operation/stores.cc
          operation/tls.cc operation/views.cc
          routing/mpe_commands.cc routing/nodes.cc routing/router.cc
          routing/router_image.cc routing/router_tables.cc
          sessions/environment.cc sessions/handles.cc sessions/running_calls.cc
          sessions/session.cc sessions/session_manager.cc
          sessions/session_store.cc
  PUBLIC dsline_auth dsline_dictionary dsline_image dsline_multivalue dsline_sql
  PRIVATE "${GRPC_REFLECTION_LIBRARY}" dsline_link PkgConfig::HTTPLIB
          OpenSSL::SSL prometheus-cpp::pull)
target_include_directories(dsline_gateway
                           PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")
