find_path(UTFCPP_INCLUDE_DIR utf8.h PATH_SUFFIXES utf8cpp DOC "The headers of UTF8-CPP" REQUIRED)

tdtfit_module(text SOURCES csv.cpp encoding.cpp number.cpp strings.cpp unit_parser.cpp units.cpp)
target_include_directories(tdtfit_text SYSTEM PRIVATE ${UTFCPP_INCLUDE_DIR})
