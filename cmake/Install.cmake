include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# All that is installed.
add_custom_target(tdtfit_product)
add_dependencies(tdtfit_product tdtfit tdtfit_shared)
if(TARGET tdtfit_python)
  add_dependencies(tdtfit_product tdtfit_python)
endif()

# The program holds its templates and needs no file beside it, so a prefix can be moved. Libraries that came from a
# cluster's modules are still found when those are not loaded.
set_target_properties(tdtfit tdtfit_shared PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON BUILD_WITH_INSTALL_RPATH ON)
install(TARGETS tdtfit)
install(TARGETS tdtfit_shared EXPORT tdtfit INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/tdtfit TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tdtfit)
install(EXPORT tdtfit NAMESPACE tdtfit:: FILE tdtfitConfig.cmake DESTINATION ${package_folder})
# A program compiles against every later version. It must be rebuilt for each minor one, which the soname enforces.
write_basic_package_version_file(tdtfitConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/tdtfitConfigVersion.cmake DESTINATION ${package_folder})

install(DIRECTORY examples experiments jobs DESTINATION ${CMAKE_INSTALL_DATADIR}/tdtfit PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC OPTIONAL)

# The notices of the libraries that are compiled in, where Debian provided them.
foreach(package libjs-chart.js libkainjow-mustache-dev libcli11-dev libtomlplusplus-dev nlohmann-json3-dev
                libeigen3-dev libhwy-dev libutfcpp-dev pybind11-dev)
  file(REAL_PATH /usr/share/doc/${package}/copyright notice)
  install(FILES ${notice} DESTINATION ${CMAKE_INSTALL_DOCDIR}/third-party RENAME ${package} OPTIONAL)
endforeach()

# The program writes its own man page and completion, so they cannot go stale.
set(generated ${PROJECT_BINARY_DIR}/generated)
install(CODE "
  file(MAKE_DIRECTORY [[${generated}]])
  execute_process(COMMAND [[$<TARGET_FILE:tdtfit>]] --generate man OUTPUT_FILE [[${generated}/tdtfit.1]]
                  COMMAND_ERROR_IS_FATAL ANY)
  execute_process(COMMAND [[$<TARGET_FILE:tdtfit>]] --generate bash OUTPUT_FILE [[${generated}/tdtfit]]
                  COMMAND_ERROR_IS_FATAL ANY)")
install(FILES ${generated}/tdtfit.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${generated}/tdtfit DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
# The folder of the Python module depends on the real prefix, which a staging folder in its place would hide.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_PACKAGE_CONTACT "The tdtfit project" CACHE STRING "The Maintainer field of the Debian package")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Fits the parameters of the theory to torque-twist and stress-strain curves, on
one core or on a cluster, and says which of them the data determine. This
package has the program, the C++ library, the Python module, examples and a
SLURM job script.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(depends openmpi-bin ${TDTFIT_PYTHON_DEPENDS})
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "slurm-client, bash-completion")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
