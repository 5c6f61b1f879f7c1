#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "tdtfit/run.hpp"

namespace tdtfit::run {

struct RunStatus {
  Run run;
  bool comparison = false;
  std::optional<std::string> job;  ///< The live job that has the folder.
};

/// Throws InputError.
RunStatus read_status(const std::filesystem::path& run);

std::string status_text(const RunStatus& status);
std::string status_json(const RunStatus& status);

}  // namespace tdtfit::run
