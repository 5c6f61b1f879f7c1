tdtfit_module(run
  OPTIMISE -Og
  SOURCES differences.cpp fit_job.cpp job.cpp job_log.cpp outputs.cpp plan.cpp runs_job.cpp stage_meter.cpp
  PUBLIC tdtfit_store tdtfit_fit
  PRIVATE tdtfit_analysis tdtfit_cluster tdtfit_report spdlog::spdlog)
