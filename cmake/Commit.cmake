# Run as a script on every build: writes the commit of SOURCE into the header OUTPUT, if it has changed.
set(commit "")
if(EXISTS "${SOURCE}/.git")
  execute_process(COMMAND git describe --always --dirty --abbrev=12 --exclude=* WORKING_DIRECTORY "${SOURCE}"
                  OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
elseif(EXISTS "${SOURCE}/COMMIT") # In a bundle.
  file(STRINGS "${SOURCE}/COMMIT" commit)
endif()
if(commit STREQUAL "")
  set(commit unknown)
endif()
file(CONFIGURE OUTPUT "${OUTPUT}" @ONLY CONTENT [[
#pragma once

namespace tdtfit::api {
inline constexpr const char* commit = "@commit@";
}
]])
