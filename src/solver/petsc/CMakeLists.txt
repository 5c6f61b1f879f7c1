target_sources(tdtfit_solver PRIVATE dae.cpp newton.cpp options.cpp petsc_solver.cpp runtime.cpp step_control.cpp stepper.cpp)
target_link_libraries(tdtfit_solver PRIVATE tdtfit_parallel PkgConfig::PETSc MPI::MPI_CXX)

# The plain loops over all unknowns in these files gain from the compiler's own vectoriser.
set_property(SOURCE dae.cpp step_control.cpp ../section/section.cpp TARGET_DIRECTORY tdtfit_solver
             APPEND PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
