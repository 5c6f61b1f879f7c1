tdtfit_module(cluster SOURCES process.cpp time_limit.cpp)
