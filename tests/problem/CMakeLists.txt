tdtfit_test(problem SOURCES conditions_test.cpp measurement_test.cpp problem_test.cpp LIBRARIES tdtfit_problem tdtfit_input)
