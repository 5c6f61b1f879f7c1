tdtfit_module(analysis
  SOURCES
    compare.cpp compare_quantities.cpp compare_refit.cpp compare_statistic.cpp compare_subject.cpp
    suggest.cpp suggest_designs.cpp suggest_ensemble.cpp
    assess.cpp curves.cpp derived.cpp describe.cpp distributions.cpp intervals.cpp landscape.cpp linearisation.cpp
    noise_estimation.cpp noise_model.cpp profile.cpp quantity.cpp trade_offs.cpp verdict.cpp
  PUBLIC tdtfit_problem
  PRIVATE Boost::headers)
