tdtfit_module(search
  SOURCES dense.cpp descent.cpp least_squares.cpp multistart.cpp sobol.cpp step_planner.cpp
  PUBLIC Eigen3::Eigen
  PRIVATE Boost::headers PkgConfig::NLopt)
