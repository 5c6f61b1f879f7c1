#pragma once

#include <filesystem>
#include <vector>

#include "run/job.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit::run {

/// Rank 0 reads the runs, and every rank returns them. Nothing is written until `begin_comparison`.
std::vector<Run> share_runs(Job& job, const std::vector<std::filesystem::path>& paths);

/// Takes the job's folder for a comparison of these runs. The tasks saved there count if they are of the same runs.
void begin_comparison(Job& job, const std::vector<Run>& runs);

}  // namespace tdtfit::run
