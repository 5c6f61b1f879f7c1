tdtfit_module(input
  SOURCES
    cells.cpp channels.cpp compliance.cpp csv_writer.cpp curve.cpp curve_study.cpp elastic_line.cpp encoding.cpp
    heading.cpp inspection.cpp interruption.cpp layout.cpp load_points.cpp measurement.cpp mishaps.cpp number.cpp
    origin.cpp pace.cpp program.cpp reading.cpp remedy.cpp rows.cpp scatter.cpp settings.cpp strokes.cpp study_file.cpp
    table.cpp test_table.cpp text.cpp thinning.cpp units.cpp workbook.cpp zip_archive.cpp
  PUBLIC tdtfit_model
  PRIVATE PkgConfig::Zip pugixml::pugixml tomlplusplus::tomlplusplus)
# These files are many and small, so most of their build time would go to the standard headers.
set_target_properties(tdtfit_input PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 16)
