# The programs of scripts/bench.

dsline_library(dsline_bench_core SOURCES measure.cc orders.cc PUBLIC dsline_common)

add_executable(bench_client client.cc crowd.cc dsline_session.cc dsline_works.cc
                            postgresql_works.cc replies.cc)
dsline_unite(bench_client)
target_link_libraries(bench_client PRIVATE dsline_bench_core dsline_link PkgConfig::PQ)

# The classic library has its own copy of the protos, so it needs a process of
# its own.
add_executable(bench_classic classic.cc)
target_link_libraries(bench_classic PRIVATE dsline_bench_core dsline-image)

add_executable(bench_echo echo.cc)
target_link_libraries(bench_echo PRIVATE dsline_gateway)

add_executable(bench_generate generate.cc)
target_link_libraries(bench_generate PRIVATE dsline_bench_core)

add_custom_target(benchmarks DEPENDS dsline bench_classic bench_client bench_echo
                                     bench_generate dsline_fdw)
