tdtfit_test(search SOURCES search_test.cpp LIBRARIES tdtfit_search)
