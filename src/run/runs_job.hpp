#pragma once

#include <functional>
#include <string>
#include <vector>

#include "run/job.hpp"
#include "tdtfit/documents.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit::run {

/// A command that works on fitted runs.
struct RunsCommand {
  std::string name;              ///< Such as "compare".
  std::string stem;              ///< Of the files that it writes, such as "comparison".
  std::vector<double> settings;  ///< All that its tasks depend on, beside the runs.
};

/// Every rank calls this with the same runs, each of which has a result with its doubts, and their names, which all
/// differ.
using RunsProgram = std::function<Documents(const std::vector<Run>& runs, const std::vector<std::string>& names,
                                            parallel::TaskRunner& runner)>;

/// Runs the program as a job, and writes its documents. The tasks saved in the folder count if they are of the same
/// command, settings and runs. Only rank 0 calls `read`. Throws InputError and Interrupted.
void work_on_runs(const RunsCommand& command, const std::vector<RunSource>& sources,
                  const std::function<Run(const RunSource&)>& read, const JobOptions& options,
                  const RunsProgram& program);

}  // namespace tdtfit::run
