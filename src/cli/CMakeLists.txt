set(commands compare.cpp export.cpp fit.cpp inspect.cpp report.cpp resume.cpp simulate.cpp status.cpp submit.cpp
             suggest.cpp validate.cpp)

tdtfit_module(cli
  OPTIMISE -Og
  SOURCES command.cpp help.cpp log.cpp long_command.cpp manual.cpp parser.cpp program.cpp ${commands}
  PUBLIC tdtfit_api tdtfit_cluster tdtfit_parallel tdtfit_text
  PRIVATE CLI11::CLI11 spdlog::spdlog)
# CLI11 runs for microseconds, and takes many seconds to optimise.
set_source_files_properties(parser.cpp PROPERTIES COMPILE_OPTIONS -O0)

add_executable(tdtfit main.cpp $<$<BOOL:${TDTFIT_SANITIZE}>:keep_plugins.cpp>)
target_link_libraries(tdtfit PRIVATE tdtfit_cli)
set_target_properties(tdtfit PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
