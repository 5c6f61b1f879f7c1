find_package(benchmark REQUIRED)

# tdtfit_benchmark(NAME SOURCES file... LIBRARIES target...) defines the program build/benchmarks/NAME_benchmark.
# scripts/benchmark.sh builds the target `benchmarks` and runs them.
add_custom_target(benchmarks)
function(tdtfit_benchmark name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_benchmark ${ARG_SOURCES})
  target_include_directories(${name}_benchmark PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_definitions(${name}_benchmark PRIVATE TDTFIT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name}_benchmark PRIVATE fmt::fmt ${ARG_LIBRARIES})
  set_target_properties(${name}_benchmark PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/benchmarks)
  add_dependencies(benchmarks ${name}_benchmark)
endfunction()

find_path(SUNDIALS_INCLUDE_DIR ida/ida.h REQUIRED)
find_library(SUNDIALS_IDA_LIBRARY sundials_ida REQUIRED)
tdtfit_benchmark(solver SOURCES ida_peer.cpp solver_benchmark.cpp
                 LIBRARIES tdtfit_solver benchmark::benchmark hwy::hwy ${SUNDIALS_IDA_LIBRARY})
target_include_directories(solver_benchmark SYSTEM PRIVATE ${SUNDIALS_INCLUDE_DIR})

add_executable(dispatch_rate dispatch_rate.cpp)
target_include_directories(dispatch_rate PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(dispatch_rate PRIVATE tdtfit_parallel fmt::fmt)
set_target_properties(dispatch_rate PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/benchmarks)
add_dependencies(benchmarks dispatch_rate)

tdtfit_benchmark(accuracy SOURCES accuracy_benchmark.cpp LIBRARIES tdtfit_solver)
tdtfit_benchmark(samples SOURCES samples_benchmark.cpp LIBRARIES tdtfit_problem)

# search_benchmark.py loads this.
add_library(counted_model MODULE counted_model.cpp)
target_link_libraries(counted_model PRIVATE tdtfit_problem tdtfit_input)
set_target_properties(counted_model PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/benchmarks)
add_dependencies(benchmarks counted_model)
