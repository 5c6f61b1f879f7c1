#pragma once

#include <string_view>

// Lines for standard error. They spare a command's file the seconds that spdlog takes to compile.

namespace tdtfit::cli {

void log_info(std::string_view message);
void log_warning(std::string_view message);

}  // namespace tdtfit::cli
