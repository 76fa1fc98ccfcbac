find_package(GTest CONFIG REQUIRED)
find_package(rapidcheck CONFIG REQUIRED)
include(GoogleTest)

add_subdirectory(bench)

# Tests take far longer to optimise than to run.
add_compile_options(-O0)

dsline_library(
  dsline_test_support
  SOURCES support/files.cc support/hashed_files.cc support/property.cc
  PUBLIC dsline_store GTest::gmock rapidcheck)

# dsline_test(NAME OF target SOURCES file... [LINK target...])
# All of the library under test is linked, with only what it declares, so a
# dependency that it must not have fails here.
function(dsline_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "OF" "SOURCES;LINK")
  add_executable(${name}_test ${arg_SOURCES})
  dsline_unite(${name}_test)
  if(DSLINE_SANITIZER STREQUAL "thread")
    target_sources(${name}_test PRIVATE support/tsan_mutex.cc)
    set_source_files_properties(support/tsan_mutex.cc PROPERTIES
                                COMPILE_OPTIONS -fvisibility=default)
    set_property(TARGET ${name}_test PROPERTY ENABLE_EXPORTS ON)
  endif()
  set_property(TARGET ${name}_test PROPERTY "LINK_LIBRARY_OVERRIDE_${arg_OF}"
                                            WHOLE_ARCHIVE)
  target_link_libraries(${name}_test PRIVATE ${arg_OF} ${arg_LINK}
                        dsline_test_support GTest::gmock_main)
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST
                       DISCOVERY_TIMEOUT 60 TEST_FILTER "-TwoGateways*"
                       WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
endfunction()

dsline_test(common OF dsline_common
  SOURCES unit/common/input_test.cc unit/common/lru_cache_test.cc
          unit/common/read_ahead_test.cc unit/common/table_test.cc
          unit/common/text_test.cc unit/common/values_test.cc)
dsline_test(store OF dsline_store
  SOURCES unit/store/backup_test.cc unit/store/batched_reader_test.cc
          unit/store/damage_test.cc unit/store/journal_test.cc
          unit/store/store_test.cc unit/store/tree_search_test.cc
  LINK PkgConfig::LMDB)
dsline_test(auth OF dsline_auth
  SOURCES unit/auth/access_test.cc unit/auth/dba_file_test.cc)
dsline_test(image OF dsline_image
  SOURCES unit/image/compiler_test.cc unit/image/csv_reader_test.cc
          unit/image/dates_test.cc unit/image/fast_decoding_test.cc
          unit/image/eloquence_reader_test.cc unit/image/engine_test.cc
          unit/image/ordered_index_test.cc unit/image/values_test.cc)
dsline_test(multivalue OF dsline_multivalue
  SOURCES unit/multivalue/basic_values_test.cc
          unit/multivalue/conversion_test.cc unit/multivalue/dictionary_test.cc
          unit/multivalue/formats_test.cc unit/multivalue/formula_test.cc
          unit/multivalue/hashed_test.cc unit/multivalue/qm_formula_test.cc
          unit/multivalue/row_writes_test.cc unit/multivalue/tape_dump_test.cc
          unit/multivalue/text_formats_test.cc)

dsline_test(conformance OF dsline_cli
  SOURCES support/basic_fixture.cc
          support/dictionary_fixture.cc
          support/faulty_store.cc
          support/image_client.cc
          support/local_client.cc
          support/log_fixture.cc
          support/qm_double.cc
          support/test_gateway.cc
          support/vantage_fixture.cc
          conformance/dictionary/dictionary_test.cc
          conformance/dictionary/security_test.cc
          conformance/dictionary/structure_test.cc
          conformance/dictionary/version_test.cc
          conformance/gateway/dba_test.cc
          conformance/gateway/grants_test.cc
          conformance/gateway/methods_test.cc
          conformance/gateway/operations_test.cc
          conformance/gateway/remote_test.cc
          conformance/gateway/session_test.cc
          conformance/gateway/shared_store_test.cc
          conformance/gateway/shares_test.cc
          conformance/gateway/store_fault_test.cc
          conformance/gateway/withdrawal_test.cc
          conformance/image/admin_test.cc
          conformance/image/btree_test.cc
          conformance/image/bulk_test.cc
          conformance/image/change_test.cc
          conformance/image/export_test.cc
          conformance/image/import_test.cc
          conformance/image/info_test.cc
          conformance/image/local_path_test.cc
          conformance/image/lock_test.cc
          conformance/image/model_test.cc
          conformance/image/open_test.cc
          conformance/image/read_test.cc
          conformance/image/transaction_test.cc
          conformance/image/write_test.cc
          conformance/log/changes_test.cc
          conformance/log/recovery_test.cc
          conformance/log/undo_test.cc
          conformance/multivalue/basic_cases_test.cc
          conformance/multivalue/basic_test.cc
          conformance/multivalue/live_account_test.cc
          conformance/multivalue/multivalue_computed_test.cc
          conformance/multivalue/multivalue_test.cc
          conformance/multivalue/procedure_test.cc
          conformance/multivalue/vantage_test.cc
          conformance/sql/definitions_test.cc
          conformance/sql/folding_test.cc
          conformance/sql/hiding_test.cc
          conformance/sql/image_test.cc
          conformance/sql/long_scan_test.cc
          conformance/sql/model_test.cc
          conformance/sql/plans_test.cc
          conformance/sql/sql_test.cc
          conformance/sql/transactions_test.cc
          conformance/sql/types_test.cc
  LINK PkgConfig::SQLITE)

# The same tests again, each intrinsic going through a second gateway.
gtest_discover_tests(
  conformance_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
  TEST_PREFIX through_node. TEST_FILTER "*Image*:ClassList*:Grants*:Dba*:Dictionary*"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  PROPERTIES ENVIRONMENT DSLINE_TEST_THROUGH_NODE=1)

# And again on a private PostgreSQL, which runs while they do.
set(cluster "${CMAKE_CURRENT_BINARY_DIR}/postgresql.url")
foreach(step start stop)
  add_test(NAME postgresql.${step}
           COMMAND /usr/bin/python3 -B scripts/postgresql.py ${step} "${cluster}"
           WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
endforeach()
set_tests_properties(postgresql.start PROPERTIES FIXTURES_SETUP postgresql)
set_tests_properties(postgresql.stop PROPERTIES FIXTURES_CLEANUP postgresql)
foreach(name store conformance)
  gtest_discover_tests(
    ${name}_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    TEST_PREFIX on_postgresql.
    TEST_FILTER "-*BasicCases*:BatchedReader*:Codec*:GroupQueue*:Lmdb*:*StoreFault*"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    PROPERTIES ENVIRONMENT "DSLINE_TEST_POSTGRESQL=${cluster}"
               FIXTURES_REQUIRED postgresql)
endforeach()

dsline_library(
  dsline_fuzz_targets
  SOURCES fuzz/cobol_target.cc fuzz/gateway_targets.cc fuzz/image_targets.cc
          fuzz/basic_target.cc fuzz/local_path_target.cc fuzz/sql_target.cc
          support/local_client.cc
          fuzz/multivalue_targets.cc fuzz/qm_target.cc fuzz/targets.cc
  PUBLIC dsline_cli dsline_cobol dsline_test_support)
dsline_test(fuzz OF dsline_fuzz_targets SOURCES fuzz/kept_inputs_test.cc)
# Compiled in every build, for the compiler's and the linter's checks.
add_library(dsline_fuzzer_entry OBJECT fuzz/fuzzer.cc)
target_link_libraries(dsline_fuzzer_entry PUBLIC dsline_fuzz_targets)
if(DSLINE_SANITIZER STREQUAL "address")
  add_executable(fuzzer)
  target_link_libraries(fuzzer PRIVATE dsline_fuzzer_entry)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()

# Built here for the compiler's and the linter's checks.
add_executable(orders_example "${PROJECT_SOURCE_DIR}/examples/programs/orders.c")
target_link_libraries(orders_example PRIVATE dsline-image dsline_options)

# Preloaded into the program, to record its writes and to fail them.
add_library(file_spy MODULE support/file_spy.cc)
target_include_directories(file_spy PRIVATE "${PROJECT_SOURCE_DIR}")
target_compile_options(file_spy PRIVATE -Wall -Wextra -Werror -fvisibility=default)

# The program as users run it, with clients that are not C++. Debian's own
# Python is the one that has python3-grpcio. `transport` is the classic library's.
function(dsline_e2e_test test file transport)
  add_test(NAME ${test}
           COMMAND /usr/bin/python3 -B -m pytest -q --tb=short -p no:cacheprovider
                   tests/e2e/test_${file}.py
           WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
  set_property(TEST ${test} PROPERTY ENVIRONMENT
               "DSLINE_PROGRAM=$<TARGET_FILE:dsline>" "DSLINE_SPY=$<TARGET_FILE:file_spy>"
               "DSLINE_TEST_TRANSPORT=${transport}")
endfunction()

foreach(name accounts alter backup basic bench classic clients cobol commands
             console crashes damage demo dictionary durability fdw health help
             http image install log memory mirror mpe multivalue nodes operation
             power_cuts programs python serve sql sql_against_postgresql tables
             tls tutorials)
  dsline_e2e_test(e2e.${name} ${name} local)
endforeach()
foreach(name classic mpe nodes programs)
  dsline_e2e_test(e2e.${name}_over_grpc ${name} grpc)
endforeach()
