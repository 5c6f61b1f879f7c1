cmake_minimum_required(VERSION 3.20)
project(tdtfit VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Parameter identification for thermodynamic dislocation theory")

option(TDTFIT_TESTS "Build the tests, if GoogleTest is found" ON)
option(TDTFIT_BENCHMARKS "Build the benchmarks (needs Google Benchmark and SUNDIALS)" OFF)
option(TDTFIT_WERROR "Treat compiler warnings as errors" OFF)
option(TDTFIT_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(TDTFIT_BATCHES "Compile the files of a module in batches, which is quicker" ON)
set(TDTFIT_PYTHON AUTO CACHE STRING "Build the Python module: ON, OFF, or AUTO if Python and pybind11 are found")

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(Compiler)
include(Dependencies)
include(Modules)

# Lowest layer first: a module may use only those before it.
set(TDTFIT_MODULES model parallel solver text input search sampling problem analysis store report cluster fit run api cli python)
foreach(module IN LISTS TDTFIT_MODULES)
  add_subdirectory(src/${module})
endforeach()

include(Install)

if(TDTFIT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(TDTFIT_BENCHMARKS)
  add_subdirectory(tests/benchmarks)
endif()
