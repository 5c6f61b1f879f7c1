tdtfit_test(sampling SOURCES sampling_test.cpp LIBRARIES tdtfit_sampling)
