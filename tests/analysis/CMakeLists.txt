tdtfit_test(assess SOURCES assess_test.cpp measured_test.cpp LIBRARIES tdtfit_analysis tdtfit_report)
tdtfit_test(compare SOURCES compare_test.cpp suggest_test.cpp LIBRARIES tdtfit_analysis tdtfit_input)

add_executable(compare_study EXCLUDE_FROM_ALL compare_study.cpp)
target_link_libraries(compare_study PRIVATE tdtfit_test_support tdtfit_analysis)
add_executable(suggest_study EXCLUDE_FROM_ALL suggest_study.cpp)
target_link_libraries(suggest_study PRIVATE tdtfit_test_support tdtfit_analysis)

# Too long for the tests, and built only on request.
add_executable(coverage_study EXCLUDE_FROM_ALL coverage_study.cpp)
target_link_libraries(coverage_study PRIVATE tdtfit_test_support tdtfit_analysis tdtfit_input tdtfit_report)
