tdtfit_test(fit SOURCES fit_test.cpp LIBRARIES tdtfit_api tdtfit_run)
