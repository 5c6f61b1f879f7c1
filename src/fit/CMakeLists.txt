tdtfit_module(fit
  SOURCES confirm.cpp pipeline.cpp snapshots.cpp
  PUBLIC tdtfit_problem
  PRIVATE tdtfit_analysis tdtfit_report)
