tdtfit_module(input
  SOURCES
    curve.cpp inspection.cpp remedy.cpp
    channels/channels.cpp channels/record.cpp
    corrections/compliance.cpp corrections/elastic_line.cpp corrections/mishaps.cpp corrections/noise.cpp
    corrections/origin.cpp corrections/pace.cpp corrections/pipeline.cpp corrections/program.cpp
    corrections/strokes.cpp corrections/thinning.cpp
    study/load_points.cpp study/options.cpp study/settings.cpp study/study_file.cpp study/test_table.cpp
    table/cells.cpp table/heading.cpp table/interruption.cpp table/layout.cpp table/rows.cpp table/table.cpp
    table/workbook.cpp table/zip_archive.cpp
  PUBLIC tdtfit_model tdtfit_text
  PRIVATE PkgConfig::Zip pugixml::pugixml tomlplusplus::tomlplusplus)
# These files are many and small, so most of their build time would go to the standard headers.
set_target_properties(tdtfit_input PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 16)
