#pragma once

#include "cli/command.hpp"
#include "tdtfit/inspect.hpp"

namespace tdtfit::cli {

/// Declares --radius, --rate and the other options that describe a bare data file.
inline void declare_data_options(Command& command, DataOptions& options) {
  for (const DataOption& option : data_options()) {
    if (option.is_switch) {
      command.flag(option.flag, options[option.flag], option.help);
    } else {
      command.option(option.flag, options[option.flag], option.help);
    }
  }
}

}  // namespace tdtfit::cli
