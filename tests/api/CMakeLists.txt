# Through the shared library, as a user's program would.
tdtfit_test(api SOURCES checks_test.cpp jobs_test.cpp LIBRARIES tdtfit::tdtfit)
