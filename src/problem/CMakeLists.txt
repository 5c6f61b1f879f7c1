tdtfit_module(problem
  SOURCES
    conditions.cpp fit_problem.cpp posterior.cpp priors.cpp search_stage.cpp start.cpp variables.cpp weights.cpp
    measurement/bins.cpp measurement/likelihood.cpp measurement/measurement.cpp measurement/misfit.cpp
    measurement/noise.cpp measurement/scatter.cpp
  PUBLIC tdtfit_sampling tdtfit_search tdtfit_solver)
