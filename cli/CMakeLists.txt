dsline_library(
  dsline_client
  SOURCES client/account_files.cc client/any_call.cc client/basic_files.cc
          client/image_files.cc
          client/dictionary/change_plan.cc client/dictionary/image_schema.cc
          client/dictionary/load.cc client/dictionary/load_account.cc
          client/dictionary/load_image.cc client/dictionary/session.cc
          client/dictionary/where_used.cc
  PUBLIC dsline_link
  PRIVATE dsline_image dsline_multivalue)

dsline_library(
  dsline_cli
  SOURCES change_printer.cc command.cc command_tree.cc demo.cc line_editor.cc
          progress_bar.cc rights.cc
          shell_syntax.cc signals.cc store_options.cc table_options.cc
          terminal.cc
          commands/access.cc commands/call.cc commands/changes.cc
          commands/cobol.cc commands/dba.cc commands/dictionary.cc
          commands/image.cc commands/image_alter.cc
          commands/image_file.cc commands/log.cc commands/multivalue.cc
          commands/operation.cc commands/procedures.cc commands/query.cc
          commands/restore.cc
          commands/serve.cc commands/shell.cc commands/sql.cc
          sql/prompt.cc sql/statement_runner.cc sql/text_writer.cc
          sql/workbook_writer.cc
  PUBLIC dsline_client dsline_gateway
  PRIVATE dsline_cobol CLI11::CLI11 PkgConfig::EDIT PkgConfig::XLSXWRITER)
include(GNUInstallDirs)
target_compile_definitions(
  dsline_cli PRIVATE DSLINE_LIBRARY_FOLDER="${CMAKE_INSTALL_LIBDIR}")

add_executable(dsline main.cc)
target_link_libraries(dsline PRIVATE dsline_cli)
target_compile_definitions(dsline PRIVATE DSLINE_VERSION="${PROJECT_VERSION}")
set_target_properties(dsline PROPERTIES RUNTIME_OUTPUT_DIRECTORY
                                        "${PROJECT_BINARY_DIR}")
