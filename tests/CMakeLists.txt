find_package(GTest)
if(NOT GTest_FOUND)
  message(STATUS "GoogleTest was not found, so the tests are not built")
  return()
endif()
include(GoogleTest)

add_library(tdtfit_test_support INTERFACE)
target_include_directories(tdtfit_test_support INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(tdtfit_test_support INTERFACE TDTFIT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(tdtfit_test_support INTERFACE tdtfit_model fmt::fmt)

# It is loaded into programs that are not ours too, which have no sanitizers.
add_library(faults MODULE support/faults.cpp)
set_target_properties(faults PROPERTIES COMPILE_OPTIONS "" LINK_OPTIONS "")
target_link_libraries(faults PRIVATE ${CMAKE_DL_LIBS})

foreach(folder IN LISTS TDTFIT_MODULES ITEMS end_to_end)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
