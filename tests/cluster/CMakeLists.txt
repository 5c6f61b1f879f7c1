tdtfit_test(cluster SOURCES cluster_test.cpp LIBRARIES tdtfit_cluster)
