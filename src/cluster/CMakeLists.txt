tdtfit_module(cluster SOURCES job_script.cpp process.cpp quoting.cpp sbatch.cpp time_limit.cpp)
tdtfit_embed(tdtfit_cluster job_template.inc ${PROJECT_SOURCE_DIR}/jobs/fit.sbatch)
