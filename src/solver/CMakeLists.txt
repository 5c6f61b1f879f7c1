tdtfit_module(solver SOURCES solver.cpp PUBLIC tdtfit_model PRIVATE hwy::hwy)
add_subdirectory(petsc)
