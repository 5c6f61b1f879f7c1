tdtfit_module(analysis
  OPTIMISE -O1
  SOURCES
    assess.cpp describe.cpp distributions.cpp held_out.cpp quality.cpp terms.cpp
    profiles/intervals.cpp profiles/profile.cpp profiles/profiler.cpp profiles/trade_offs.cpp
    derived/bands.cpp derived/derived.cpp derived/material_point.cpp derived/measured.cpp derived/specimen.cpp
    flow_curves/flow_curves.cpp flow_curves/tested_range.cpp
    posterior/stored.cpp posterior/summary.cpp
    compare/compare.cpp compare/explanations.cpp compare/pairs.cpp compare/quantities.cpp compare/refit.cpp
    compare/statistic.cpp compare/subject.cpp
    suggest/designs.cpp suggest/forecaster.cpp suggest/suggest.cpp
    validate/left_out.cpp validate/validate.cpp
  PUBLIC tdtfit_problem
  PRIVATE Boost::headers)
