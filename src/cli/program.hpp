#pragma once

#include <span>
#include <string>
#include <vector>

#include "cli/command.hpp"

namespace tdtfit::cli {

/// Runs the command that the words name, and reports any error once, however many ranks were launched.
ExitCode run_program(std::span<const Command> commands, const std::vector<std::string>& words);

}  // namespace tdtfit::cli
