if(NOT TDTFIT_PYTHON OR TDTFIT_SANITIZE)  # An interpreter cannot load a module that needs the sanitizers' libraries.
  return()
endif()

# Outside an environment, the first python3 on the PATH may be a private one, which a package must not be built for.
if(NOT DEFINED ENV{VIRTUAL_ENV} AND NOT DEFINED ENV{CONDA_PREFIX} AND NOT Python_ROOT_DIR
   AND EXISTS /usr/bin/python3-config)
  set(Python_EXECUTABLE /usr/bin/python3 CACHE FILEPATH "The Python that the module is built for")
endif()
if(NOT TDTFIT_PYTHON STREQUAL "AUTO")
  set(needed REQUIRED)
endif()
find_package(Python 3.10 ${needed} COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 2.10 ${needed} CONFIG)
endif()
if(NOT pybind11_FOUND)
  message(STATUS "Python's headers or pybind11 were not found, so the Python module is not built")
  return()
endif()

# The package can be imported from build/python. Its module holds the library, so it needs no file beside it.
set(package ${PROJECT_BINARY_DIR}/python/tdtfit)
Python_add_library(tdtfit_python MODULE WITH_SOABI convert.cpp module.cpp)
target_link_libraries(tdtfit_python PRIVATE tdtfit_api pybind11::headers)
# The binding only copies values, and optimising pybind11's templates would take three times as long.
target_compile_options(tdtfit_python PRIVATE -O0)
target_link_options(tdtfit_python PRIVATE -Xlinker --version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(tdtfit_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package}
                      CXX_VISIBILITY_PRESET hidden INSTALL_RPATH_USE_LINK_PATH ON BUILD_WITH_INSTALL_RPATH ON)

foreach(file __init__.py _core.pyi commands.py objectives.py py.typed results.py studies.py)
  add_custom_command(OUTPUT ${package}/${file} DEPENDS tdtfit/${file} VERBATIM
                     COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/tdtfit/${file} ${package}/${file})
  list(APPEND copies ${package}/${file})
endforeach()
add_custom_target(tdtfit_python_files DEPENDS ${copies})
add_dependencies(tdtfit_python tdtfit_python_files)

# The prefix may be chosen as late as `cmake --install`. Under it goes the folder that this Python searches, if any.
set(TDTFIT_PYTHON_DIR "" CACHE STRING "Where the Python package is installed, under the prefix (default: ask Python)")
install(CODE "
  set(python_folder [[${TDTFIT_PYTHON_DIR}]])
  if(NOT python_folder)
    execute_process(COMMAND [[${Python_EXECUTABLE}]] [[${CMAKE_CURRENT_SOURCE_DIR}/site_folder.py]] \"\${CMAKE_INSTALL_PREFIX}\"
                    OUTPUT_VARIABLE python_folder OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  endif()")
install(FILES ${copies} DESTINATION "\${python_folder}/tdtfit" OPTIONAL)
install(TARGETS tdtfit_python DESTINATION "\${python_folder}/tdtfit" OPTIONAL)
install(FILES ${carried_binaries} DESTINATION "\${python_folder}/tdtfit/lib")  # From cmake/Bundle.cmake, if any.

# The module works with one minor version of Python.
math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
set(TDTFIT_PYTHON_DEPENDS "python3 (>= 3.${Python_VERSION_MINOR}~), python3 (<< 3.${next_minor}), python3-numpy"
    PARENT_SCOPE)
