# tdtfit_copy_chart_js(FILE COPY) copies Chart.js to the name by which the page's template knows it. It refuses a file
# that would leave the reports without charts: Chart.js 2 has other options, and an ES module cannot stand in a page.
function(tdtfit_copy_chart_js file copy)
  if(NOT EXISTS "${file}" OR IS_DIRECTORY "${file}")
    message(FATAL_ERROR "CHART_JS: '${file}' is not a file. Give its whole path.")
  endif()
  file(READ "${file}" opening LIMIT 1000)
  if(NOT opening MATCHES "Chart\\.js v[3-9]" OR NOT opening MATCHES "typeof exports")
    message(FATAL_ERROR "CHART_JS: '${file}' is neither chart.min.js of Chart.js 3 nor chart.umd.js of Chart.js 4.")
  endif()
  configure_file("${file}" "${copy}" COPYONLY)
endfunction()
