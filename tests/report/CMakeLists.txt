tdtfit_test(report SOURCES report_test.cpp LIBRARIES tdtfit_report tdtfit_analysis)
