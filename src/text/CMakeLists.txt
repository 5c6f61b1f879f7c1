tdtfit_module(text SOURCES csv.cpp encoding.cpp number.cpp strings.cpp units.cpp)
set_target_properties(tdtfit_text PROPERTIES UNITY_BUILD ON)
