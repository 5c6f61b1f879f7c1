#pragma once

#include <span>
#include <string>

#include "cli/command.hpp"

namespace tdtfit::cli {

/// The page tdtfit(1), in roff.
std::string man_page(std::span<const Command> commands);

/// A script for bash to source.
std::string bash_completion(std::span<const Command> commands);

}  // namespace tdtfit::cli
