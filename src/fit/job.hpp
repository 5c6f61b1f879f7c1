#pragma once

#include <string>
#include <string_view>

#include "parallel/task_runner.hpp"

namespace tdtfit::fit {

/// One launch of a long command. Every rank makes the same calls, and rank 0 alone acts on those that write.
class Job {
 public:
  bool leads() const;
  parallel::TaskRunner& runner();

  void info(const std::string& message);
  void warn(const std::string& message);

  /// Replaces a file in the job's folder.
  void write(const std::string& name, std::string_view content);
  /// Saves the checkpoint as finished.
  void finish();
};

}  // namespace tdtfit::fit
