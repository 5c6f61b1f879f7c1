#include "cli/log.hpp"

#include <spdlog/spdlog.h>

namespace tdtfit::cli {

void log_info(std::string_view message) { spdlog::info(message); }

void log_warning(std::string_view message) { spdlog::warn(message); }

}  // namespace tdtfit::cli
