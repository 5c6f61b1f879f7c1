tdtfit_test(problem SOURCES problem_test.cpp LIBRARIES tdtfit_problem tdtfit_input)
