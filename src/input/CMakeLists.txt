tdtfit_module(input SOURCES csv_writer.cpp encoding.cpp number.cpp text.cpp units.cpp PUBLIC tdtfit_model)
