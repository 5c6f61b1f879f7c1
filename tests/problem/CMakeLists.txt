tdtfit_test(problem SOURCES measurement_test.cpp problem_test.cpp LIBRARIES tdtfit_problem tdtfit_input)
