#pragma once

#include <string>

#include "cli/command.hpp"
#include "input/study/options.hpp"

namespace tdtfit::cli {

/// Declares --radius, --rate and the other options that describe a bare data file.
inline void add_curve_options(Command& command, input::CurveOptions& options) {
  for (const input::CurveOption& option : input::curve_option_table()) {
    const std::string flag(option.flag);
    command.option(flag, options[flag], std::string(option.help));
  }
}

}  // namespace tdtfit::cli
