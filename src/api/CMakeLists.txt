tdtfit_layers_below(api layers)
tdtfit_module(api
  OPTIMISE -Og
  SOURCES carried_prior.cpp checks.cpp compare.cpp export.cpp fit.cpp job.cpp objectives.cpp parameter_source.cpp
          runs.cpp simulate.cpp study.cpp suggest.cpp validate.cpp version.cpp
  PRIVATE ${layers} MPI::MPI_CXX PkgConfig::PETSc PkgConfig::NLopt PkgConfig::Zip HDF5::HDF5)

# Only version.cpp sees the commit, so a new commit compiles one file.
set_source_files_properties(version.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
configure_file(build_facts.hpp.in build_facts.hpp @ONLY)
add_custom_target(tdtfit_commit BYPRODUCTS commit.hpp VERBATIM
                  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/commit.hpp
                          -P ${PROJECT_SOURCE_DIR}/cmake/Commit.cmake)
add_dependencies(tdtfit_api tdtfit_commit)
target_include_directories(tdtfit_api PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

# libtdtfit.so is linked from the same objects as the program, and keeps every dependency to itself.
add_library(tdtfit_shared SHARED)
add_library(tdtfit::tdtfit ALIAS tdtfit_shared)
foreach(layer IN LISTS layers ITEMS tdtfit_api)
  target_sources(tdtfit_shared PRIVATE $<TARGET_OBJECTS:${layer}>)
  target_link_libraries(tdtfit_shared PRIVATE ${layer})
endforeach()
target_include_directories(tdtfit_shared INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(tdtfit_shared INTERFACE cxx_std_20)
target_link_options(tdtfit_shared PRIVATE -Xlinker --version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(tdtfit_shared PROPERTIES OUTPUT_NAME tdtfit EXPORT_NAME tdtfit LINKER_LANGUAGE CXX
                      LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
