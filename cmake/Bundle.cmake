# In a bundle from scripts/bundle.py, each folder of third-party/ is the prefix of one library.
file(GLOB carried_licences ${PROJECT_SOURCE_DIR}/third-party/*/licences)
if(NOT carried_licences)
  return()
endif()

include(CheckCXXSourceCompiles)
include(GNUInstallDirs)

list(TRANSFORM carried_licences REPLACE "/licences$" "" OUTPUT_VARIABLE carried_prefixes)
list(APPEND CMAKE_PREFIX_PATH ${carried_prefixes})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/third-party/common-licenses DESTINATION ${CMAKE_INSTALL_DOCDIR}/third-party)
install(FILES ${PROJECT_SOURCE_DIR}/third-party/README DESTINATION ${CMAKE_INSTALL_DOCDIR}/third-party)
foreach(folder IN LISTS carried_licences)
  install(DIRECTORY ${folder}/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/third-party)
endforeach()

# A few have no source in their Debian packages, and come as shared libraries. They are installed beside ours.
file(GLOB carried_binaries ${PROJECT_SOURCE_DIR}/third-party/*/lib/*.so.*)
install(FILES ${carried_binaries} DESTINATION ${CMAKE_INSTALL_LIBDIR}/tdtfit)
file(GLOB carried_folders ${PROJECT_SOURCE_DIR}/third-party/*/lib)

# What is installed looks for them relative to itself, and never in the unpacked bundle.
function(tdtfit_point_to_carried target path)
  if(TARGET ${target})
    set_target_properties(${target} PROPERTIES INSTALL_RPATH $ORIGIN/${path} BUILD_WITH_INSTALL_RPATH OFF)
  endif()
endfunction()
file(RELATIVE_PATH from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/tdtfit)
cmake_language(DEFER CALL tdtfit_point_to_carried tdtfit ${from_program})
cmake_language(DEFER CALL tdtfit_point_to_carried tdtfit_shared tdtfit)
# The Python package has copies of its own, since pip may put it anywhere.
cmake_language(DEFER CALL tdtfit_point_to_carried tdtfit_python lib)

# The run path serves only the libraries that a program names itself, so it must also name those that libzip needs.
add_link_options(LINKER:--no-as-needed)

# FindHDF5 tries HDF5's compiler wrapper, which links zlib by its name alone.
string(JOIN ":" search_path $ENV{LIBRARY_PATH} ${carried_folders})
set(ENV{LIBRARY_PATH} "${search_path}")

# They were built for Debian 12. Say now if one does not suit this system, and not at the end of the build.
set(CMAKE_REQUIRED_LINK_OPTIONS LINKER:--no-as-needed)
foreach(folder IN LISTS carried_folders)
  get_filename_component(prefix ${folder} DIRECTORY)
  get_filename_component(name ${prefix} NAME)
  file(GLOB CMAKE_REQUIRED_LIBRARIES ${folder}/*.so.*)
  check_cxx_source_compiles("int main() {}" carried_${name}_links)
  unset(CMAKE_REQUIRED_LIBRARIES)
  if(NOT carried_${name}_links)
    unset(carried_${name}_links CACHE)
    message(FATAL_ERROR "The ${name} of this bundle does not link here: it needs a newer system or another processor. "
                        "Remove ${prefix}, and provide ${name} by a module or through CMAKE_PREFIX_PATH.")
  endif()
endforeach()
unset(CMAKE_REQUIRED_LINK_OPTIONS)
