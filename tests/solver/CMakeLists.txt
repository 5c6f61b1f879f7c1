tdtfit_test(solver
  SOURCES
    dae_test.cpp
    fast_test.cpp
    paper_test.cpp
    petsc_test.cpp
    reference_test.cpp
  LIBRARIES tdtfit_solver tdtfit_input hwy::hwy)
