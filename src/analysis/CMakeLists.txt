tdtfit_module(analysis
  SOURCES
    assess.cpp curves.cpp derived.cpp describe.cpp distributions.cpp intervals.cpp landscape.cpp linearisation.cpp
    noise_estimation.cpp noise_model.cpp profile.cpp quantity.cpp trade_offs.cpp verdict.cpp
  PUBLIC tdtfit_problem
  PRIVATE Boost::headers)
