# dsline_fdw, the PostgreSQL extension. It is built only where the server's
# headers are installed, and has a Debian package of its own.

find_program(PG_CONFIG pg_config)
if(PG_CONFIG)
  foreach(part includedir-server pkglibdir sharedir)
    execute_process(COMMAND "${PG_CONFIG}" --${part} OUTPUT_VARIABLE pg_${part}
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
  endforeach()
endif()
# A sanitizer's runtime would have to come with the server.
if(NOT EXISTS "${pg_includedir-server}/postgres.h" OR DSLINE_SANITIZER)
  return()
endif()

add_library(dsline_fdw MODULE client.cc client_scan.cc connection.c fdw.c import.c
                              modify.c plan.c scan.c values.c)
target_include_directories(dsline_fdw SYSTEM PRIVATE "${pg_includedir-server}")
target_link_libraries(dsline_fdw PRIVATE dsline_link)
# PostgreSQL fixes its callbacks' parameters, and its macros convert freely.
set_source_files_properties(
  connection.c fdw.c import.c modify.c plan.c scan.c values.c
  PROPERTIES COMPILE_OPTIONS "-Wno-unused-parameter;-Wno-conversion;-fno-strict-aliasing;-fwrapv")
# gRPC's threads outlive any attempt to unload it.
target_link_options(dsline_fdw PRIVATE "LINKER:-z,nodelete" "LINKER:--exclude-libs,ALL")
set_target_properties(dsline_fdw PROPERTIES PREFIX ""
                      LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

install(TARGETS dsline_fdw DESTINATION "${pg_pkglibdir}"
        COMPONENT postgresql EXCLUDE_FROM_ALL)
install(FILES dsline_fdw.control dsline_fdw--1.0.sql
        DESTINATION "${pg_sharedir}/extension" COMPONENT postgresql EXCLUDE_FROM_ALL)

cmake_path(GET pg_sharedir FILENAME pg_version)
configure_file(package.cmake.in "${PROJECT_BINARY_DIR}/CPackFdwConfig.cmake" @ONLY)
