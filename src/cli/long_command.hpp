#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "run/job.hpp"

namespace tdtfit::cli {

/// The flags that all long commands share.
struct JobFlags {
  std::optional<std::string> max_time;
  bool quiet = false;

  void declare(Command& command);
};

/// Runs `body` on every rank as one job in `folder`, which stops on signals and ahead of its time limits. An error on
/// any rank is thrown once, on rank 0. After an early stop it prints `tdtfit` and `resume_arguments`, shell-quoted.
ExitCode run_job(const std::string& folder, const JobFlags& flags, const std::vector<std::string>& resume_arguments,
                 const std::function<void(run::Job&)>& body);

/// The same for a fit, which prints its summary and is continued by `resume`.
ExitCode run_fit_job(const std::string& folder, const JobFlags& flags, const std::function<void(run::Job&)>& body);

}  // namespace tdtfit::cli
