#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "tdtfit/job.hpp"
#include "tdtfit/run.hpp"

// The commands that run as a job on all ranks, stop on signals, and can be continued.

namespace tdtfit::cli {

/// The flags that all of them share.
struct JobFlags {
  std::optional<std::string> max_time;
  bool quiet = false;

  void declare(Command& command);
  std::optional<double> max_seconds() const;
  JobControl control() const;
};

/// Calls the API through `call` on every rank, and prints the summary that it gives on rank 0. After an early stop it
/// prints `tdtfit` and `resume_arguments`, shell-quoted.
ExitCode run_long_command(const std::string& folder, const std::vector<std::string>& resume_arguments,
                          const std::function<std::string()>& call);

/// The same for a fit, which `resume` continues.
ExitCode run_fit_command(const std::string& folder, const JobFlags& flags, const std::function<Run()>& call);

}  // namespace tdtfit::cli
