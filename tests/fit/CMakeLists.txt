tdtfit_test(fit SOURCES fit_test.cpp revision_test.cpp LIBRARIES tdtfit_api tdtfit_run hwy::hwy)
