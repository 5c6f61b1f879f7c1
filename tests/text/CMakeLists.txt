tdtfit_test(text SOURCES text_test.cpp LIBRARIES tdtfit_text)
