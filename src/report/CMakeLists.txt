find_path(MUSTACHE_INCLUDE_DIR kainjow/mustache.hpp REQUIRED)
find_file(CHART_JS NAMES chart.min.js chart.umd.min.js chart.umd.js
          PATH_SUFFIXES share/javascript/chart.js share/chart.js NO_CMAKE_FIND_ROOT_PATH
          PATHS ${CMAKE_PREFIX_PATH} ENV CMAKE_PREFIX_PATH ${CMAKE_SYSTEM_PREFIX_PATH} NO_DEFAULT_PATH
          DOC "chart.min.js of Chart.js 3 or chart.umd.js of Chart.js 4, which the reports embed" REQUIRED)
include(ChartJs)
tdtfit_copy_chart_js("${CHART_JS}" ${CMAKE_CURRENT_BINARY_DIR}/chart.min.js)

# Filling in a page takes milliseconds, and optimising the code that does it would double its build time.
tdtfit_module(report
  OPTIMISE -Og
  SOURCES advice.cpp chart.cpp doubts.cpp findings.cpp flow_tables.cpp
          fit_charts.cpp fit_csv.cpp fit_page.cpp fit_summary.cpp fit_tables.cpp inspection_text.cpp numbers.cpp
          posterior_charts.cpp posterior_tables.cpp predictions.cpp quality_text.cpp status.cpp table.cpp
          terms_text.cpp validation.cpp view.cpp
          comparison/files.cpp comparison/forest.cpp comparison/page.cpp comparison/sentences.cpp comparison/tables.cpp
          comparison/warnings.cpp
  PRIVATE tdtfit_input tdtfit_analysis nlohmann_json::nlohmann_json)
target_include_directories(tdtfit_report SYSTEM PRIVATE ${MUSTACHE_INCLUDE_DIR})

# The pages work offline and the program is one file, so their parts are compiled in.
set(assets comparison.html figure.html fit.html page.css page.html page.js panel.html table.html validation.html)
list(TRANSFORM assets PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/assets/)
tdtfit_embed(tdtfit_report assets.inc ${assets} ${CMAKE_CURRENT_BINARY_DIR}/chart.min.js)

target_compile_options(tdtfit_report PRIVATE -Wno-overlength-strings)
target_compile_definitions(tdtfit_report PRIVATE TDTFIT_VERSION="${PROJECT_VERSION}")
