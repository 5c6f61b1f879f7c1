target_sources(tdtfit_solver PRIVATE options.cpp)
target_link_libraries(tdtfit_solver PRIVATE PkgConfig::PETSc MPI::MPI_CXX)
