# The first python3 on the PATH may be a private one, without the system's packages.
execute_process(COMMAND ${PROJECT_SOURCE_DIR}/scripts/python.sh -c "import sys; print(sys.executable, end='')"
                OUTPUT_VARIABLE python RESULT_VARIABLE no_python ERROR_QUIET)
if(no_python)
  add_test(NAME end_to_end COMMAND ${CMAKE_COMMAND} -E echo "no python3 has pytest, numpy, scipy and h5py")
  set_tests_properties(end_to_end PROPERTIES SKIP_REGULAR_EXPRESSION "no python3")
  return()
endif()

file(GLOB files CONFIGURE_DEPENDS test_*.py)
foreach(file IN LISTS files)
  get_filename_component(name ${file} NAME_WE)
  string(REGEX REPLACE "^test_" "end_to_end." name ${name})
  add_test(NAME ${name} COMMAND ${python} -B -m pytest ${file} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  # conftest.py leaves with 77 if every test of a file was skipped.
  set_tests_properties(${name} PROPERTIES LABELS end_to_end SKIP_RETURN_CODE 77 TIMEOUT 3600 COST 10
                       ENVIRONMENT "TDTFIT_BUILD=${PROJECT_BINARY_DIR}")
endforeach()

# They take a minute or two, mostly idle, so they start first.
set_tests_properties(end_to_end.slurm end_to_end.slurm_launch PROPERTIES COST 100)
