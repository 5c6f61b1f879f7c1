# Our files are many and small, so most of their build time would go to the libraries' headers. So they are compiled in
# batches, and two files of one target must not use the same name for different things. A file with options of its own
# is compiled alone.
function(tdtfit_build_in_batches target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${TDTFIT_BATCHES} UNITY_BUILD_BATCH_SIZE 15)
endfunction()

# tdtfit_module(NAME SOURCES file... [OPTIMISE flag] [PUBLIC target...] [PRIVATE target...]) defines the static library
# tdtfit_NAME. OPTIMISE lowers the optimisation of code that is not hot.
function(tdtfit_module name)
  cmake_parse_arguments(ARG "" "OPTIMISE" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  add_library(tdtfit_${name} STATIC ${ARG_SOURCES})
  target_include_directories(tdtfit_${name} PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(tdtfit_${name} PUBLIC ${ARG_PUBLIC} PRIVATE fmt::fmt ${ARG_PRIVATE})
  target_compile_options(tdtfit_${name} PRIVATE ${ARG_OPTIMISE})
  tdtfit_build_in_batches(tdtfit_${name})
endfunction()

# tdtfit_test(NAME SOURCES file... LIBRARIES target...) defines the GoogleTest program NAME_test.
function(tdtfit_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_test ${ARG_SOURCES})
  target_link_libraries(${name}_test PRIVATE tdtfit_test_support GTest::gtest_main ${ARG_LIBRARIES})
  # Test bodies are not hot, and optimising GoogleTest's macros would double the build time.
  target_compile_options(${name}_test PRIVATE -O0)
  tdtfit_build_in_batches(${name}_test)
  # On a busy machine, loading the libraries alone can take the five seconds that CMake allows for listing the tests.
  gtest_discover_tests(${name}_test TEST_PREFIX "${name}." DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 600)
endfunction()

# tdtfit_embed(TARGET INCLUDE file...) lets TARGET #include "INCLUDE", a list of {name, text} with one entry a file.
function(tdtfit_embed target include)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${include})
  set(script ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
  add_custom_command(OUTPUT ${output} COMMAND ${CMAKE_COMMAND} "-DFILES=${ARGN}" -DOUTPUT=${output} -P ${script}
                     DEPENDS ${ARGN} ${script} VERBATIM)
  target_sources(${target} PRIVATE ${output})
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
endfunction()

# tdtfit_layers_below(NAME VARIABLE) sets VARIABLE to the libraries of the modules that stand before NAME.
function(tdtfit_layers_below name variable)
  list(FIND TDTFIT_MODULES ${name} position)
  list(SUBLIST TDTFIT_MODULES 0 ${position} layers)
  list(TRANSFORM layers PREPEND tdtfit_)
  set(${variable} ${layers} PARENT_SCOPE)
endfunction()
