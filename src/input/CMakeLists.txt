# A new correction needs no entry here.
file(GLOB corrections CONFIGURE_DEPENDS corrections/*.cpp)
tdtfit_module(input
  SOURCES
    curve.cpp inspection.cpp remedy.cpp ${corrections}
    channels/channels.cpp channels/previews.cpp channels/questions.cpp channels/record.cpp channels/roles.cpp
    channels/several_tests.cpp channels/temperature.cpp channels/torsion.cpp channels/uniaxial.cpp
    study/data_keys.cpp study/defaults.cpp study/load_points.cpp study/options.cpp study/parameters_table.cpp
    study/settings.cpp study/split.cpp study/study_file.cpp study/test_list.cpp study/test_table.cpp
    table/cells.cpp table/compound_file.cpp table/header.cpp table/heading.cpp table/interruption.cpp table/labels.cpp
    table/layout.cpp table/list.cpp table/number_format.cpp table/rows.cpp table/table.cpp table/workbook.cpp
    table/xls.cpp table/xlsx.cpp table/zip_archive.cpp
  PUBLIC tdtfit_model tdtfit_text
  PRIVATE PkgConfig::Zip pugixml::pugixml tomlplusplus::tomlplusplus)
