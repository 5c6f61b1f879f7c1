# All of these tests run together, as one MPI program.
add_executable(parallel_test farm_test.cpp $<$<BOOL:${TDTFIT_SANITIZE}>:${PROJECT_SOURCE_DIR}/src/cli/keep_plugins.cpp>)
target_link_libraries(parallel_test PRIVATE tdtfit_parallel GTest::gtest_main)
target_compile_options(parallel_test PRIVATE -O0)
add_test(NAME parallel.three_ranks COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3 $<TARGET_FILE:parallel_test>)
set(settings OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1)
set_tests_properties(parallel.three_ranks PROPERTIES TIMEOUT 120 ENVIRONMENT "${settings}")
