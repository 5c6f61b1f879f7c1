tdtfit_module(sampling
  SOURCES chain.cpp chart.cpp diagnostics.cpp error_model.cpp normal.cpp sampler.cpp scales.cpp statistics.cpp
          warm_up.cpp
  PUBLIC tdtfit_search
  PRIVATE Boost::headers)
