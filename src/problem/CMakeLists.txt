tdtfit_module(problem
  SOURCES fit_problem.cpp search_stage.cpp start.cpp variables.cpp weights.cpp
  PUBLIC tdtfit_search tdtfit_solver)
