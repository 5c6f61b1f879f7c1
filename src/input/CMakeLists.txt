tdtfit_module(input
  SOURCES
    cells.cpp channels.cpp csv_writer.cpp curve.cpp curve_study.cpp encoding.cpp heading.cpp layout.cpp
    load_points.cpp measurement.cpp number.cpp reading.cpp remedy.cpp rows.cpp settings.cpp study_file.cpp
    table.cpp test_table.cpp text.cpp units.cpp workbook.cpp zip_archive.cpp
  PUBLIC tdtfit_model
  PRIVATE PkgConfig::Zip pugixml::pugixml tomlplusplus::tomlplusplus)
