tdtfit_module(run
  SOURCES comparison_job.cpp differences.cpp fit_job.cpp job.cpp job_log.cpp outputs.cpp plan.cpp stage_meter.cpp
          status.cpp
  PUBLIC tdtfit_store tdtfit_fit
  PRIVATE tdtfit_analysis tdtfit_cluster tdtfit_report nlohmann_json::nlohmann_json spdlog::spdlog)
