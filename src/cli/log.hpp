#pragma once

#include <string_view>

#include "tdtfit/job.hpp"

// Lines for standard error. They spare a command's file the seconds that spdlog takes to compile.

namespace tdtfit::cli {

void log_info(std::string_view message);
void log_warning(std::string_view message);

/// Prints what the API has to say. If quiet, only its warnings.
Listener log_listener(bool quiet = false);

}  // namespace tdtfit::cli
