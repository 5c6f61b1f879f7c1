#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "run/job.hpp"

// Both of these are programs for Job::conduct. Afterwards rank 0 has the result in `job.run()`.

namespace tdtfit::run {

/// Begins or continues the fit that `read` describes. Only rank 0 calls that.
void run_fit(Job& job, const std::function<Run()>& read, bool overwrite);

/// Continues the fit in the job's folder, which `run` names by itself or by its checkpoint file.
void resume_fit(Job& job, const std::filesystem::path& run, std::optional<int> starts, bool add_intervals);

}  // namespace tdtfit::run
