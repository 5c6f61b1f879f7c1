set(commands
    # fit

    # resume

    # status

    # submit

    # simulate

    # inspect

    # report

    # compare

    # suggest
)

set(layers)
foreach(module IN LISTS TDTFIT_MODULES)
  if(TARGET tdtfit_${module})
    list(APPEND layers tdtfit_${module})
  endif()
endforeach()

tdtfit_module(cli SOURCES command.cpp help.cpp parser.cpp program.cpp ${commands}
              PUBLIC ${layers} PRIVATE CLI11::CLI11 spdlog::spdlog)
# CLI11 runs for microseconds, and takes many seconds to optimise.
set_source_files_properties(parser.cpp PROPERTIES COMPILE_OPTIONS -O0)

add_executable(tdtfit main.cpp)
target_link_libraries(tdtfit PRIVATE tdtfit_cli)
set_target_properties(tdtfit PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
