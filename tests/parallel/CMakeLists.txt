tdtfit_test(launch SOURCES launch_test.cpp $<$<BOOL:${TDTFIT_SANITIZE}>:${PROJECT_SOURCE_DIR}/src/cli/keep_plugins.cpp>
            LIBRARIES tdtfit_parallel)

# All of these tests run together, as one MPI program.
add_library(farm_tests OBJECT farm_test.cpp $<$<BOOL:${TDTFIT_SANITIZE}>:${PROJECT_SOURCE_DIR}/src/cli/keep_plugins.cpp>)
target_include_directories(farm_tests PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(farm_tests PUBLIC GTest::gtest_main)
target_compile_options(farm_tests PRIVATE -O0)

add_executable(parallel_test)
target_link_libraries(parallel_test PRIVATE farm_tests tdtfit_parallel)
add_test(NAME parallel.three_ranks COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3 $<TARGET_FILE:parallel_test>)
set(settings OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1)

add_executable(cut_off_test cut_off_test.cpp $<$<BOOL:${TDTFIT_SANITIZE}>:${PROJECT_SOURCE_DIR}/src/cli/keep_plugins.cpp>)
target_link_libraries(cut_off_test PRIVATE tdtfit_parallel GTest::gtest_main)
target_compile_options(cut_off_test PRIVATE -O0)
add_test(NAME parallel.cut_off COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 $<TARGET_FILE:cut_off_test>)
set_tests_properties(parallel.three_ranks parallel.cut_off PROPERTIES TIMEOUT 600 ENVIRONMENT "${settings}")

# The layer once more, against the MPICH that Debian installs beside Open MPI.
pkg_check_modules(MPICH QUIET IMPORTED_TARGET mpich)
find_program(MPICH_MPIEXEC mpiexec.mpich)
if(NOT MPICH_FOUND OR NOT MPICH_MPIEXEC OR TDTFIT_SANITIZE)
  add_test(NAME parallel.mpich COMMAND ${CMAKE_COMMAND} -E echo "no MPICH: it is missing, or the sanitizers are on")
  set_tests_properties(parallel.mpich PROPERTIES SKIP_REGULAR_EXPRESSION "no MPICH")
  return()
endif()

get_target_property(sources tdtfit_parallel SOURCES)
list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/src/parallel/)
add_library(parallel_on_mpich STATIC ${sources})
target_include_directories(parallel_on_mpich PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(parallel_on_mpich PUBLIC PkgConfig::MPICH PRIVATE fmt::fmt)
target_compile_definitions(parallel_on_mpich PUBLIC MPICH_SKIP_MPICXX)
target_compile_options(parallel_on_mpich PUBLIC -O0)
# clang-tidy would check each file once for each way in which it is compiled.
set_target_properties(parallel_on_mpich PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

add_executable(parallel_mpich_test)
target_link_libraries(parallel_mpich_test PRIVATE farm_tests parallel_on_mpich)
add_test(NAME parallel.mpich COMMAND ${MPICH_MPIEXEC} -n 3 $<TARGET_FILE:parallel_mpich_test>)
set_tests_properties(parallel.mpich PROPERTIES TIMEOUT 600 ENVIRONMENT UCX_TLS=self,sm)

add_executable(mpich_probe launch_probe.cpp)
target_link_libraries(mpich_probe PRIVATE parallel_on_mpich)
