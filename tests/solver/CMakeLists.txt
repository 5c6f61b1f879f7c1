tdtfit_test(solver
  SOURCES
    dae_test.cpp
    fast_test.cpp
    law_test.cpp
    own_law_test.cpp
    paper_test.cpp
    petsc_test.cpp
    reference_test.cpp
    terms_test.cpp
  LIBRARIES tdtfit_solver tdtfit_input tdtfit_problem hwy::hwy)

# Too long for the tests, and built only on request.
add_executable(petsc_study EXCLUDE_FROM_ALL petsc_study.cpp)
target_link_libraries(petsc_study PRIVATE tdtfit_test_support tdtfit_solver)

# This file holds the kernels of its law, which a search calls hundreds of times.
set_source_files_properties(own_law_test.cpp PROPERTIES COMPILE_OPTIONS -O1)
