#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

namespace tdtfit::cluster {

struct Finished {
  enum class Ending { success, failure, not_started, timed_out };
  Ending ending;
  std::string output;  ///< Its standard output. Its standard error is ours.
};

/// Runs a program from the PATH, with no shell between, and ends it if it takes longer than `patience`.
Finished run_process(std::vector<std::string> words, std::optional<std::chrono::milliseconds> patience = {});

}  // namespace tdtfit::cluster
