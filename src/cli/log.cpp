#include "cli/log.hpp"

#include <spdlog/spdlog.h>

namespace tdtfit::cli {

void log_info(std::string_view message) { spdlog::info(message); }

void log_warning(std::string_view message) { spdlog::warn(message); }

Listener log_listener(bool quiet) {
  return [quiet](Severity severity, const std::string& message) {
    if (severity == Severity::warning) return log_warning(message);
    if (!quiet) log_info(message);
  };
}

}  // namespace tdtfit::cli
