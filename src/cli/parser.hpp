#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace tdtfit::cli {

/// Stores the words that follow the command's name in its variables. Throws InputError.
void parse(const Command::Declaration& command, const std::vector<std::string>& words);

}  // namespace tdtfit::cli
