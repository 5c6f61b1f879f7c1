tdtfit_module(fit
  SOURCES comparison_job.cpp confirm.cpp differences.cpp fit_job.cpp job.cpp job_log.cpp outputs.cpp pace.cpp
          pipeline.cpp plan.cpp snapshots.cpp status.cpp
  PUBLIC tdtfit_store tdtfit_problem
  PRIVATE tdtfit_analysis tdtfit_cluster tdtfit_report nlohmann_json::nlohmann_json spdlog::spdlog)
