#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "tdtfit/result.hpp"
#include "tdtfit/solution.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit {

/// How far a run had come when it was last saved.
struct Progress {
  bool finished = false;
  std::string stage;                   ///< The latest stage that began. Empty before the first.
  std::size_t stage_done = 0;          ///< Its finished tasks.
  std::size_t stage_tasks = 0;         ///< All its tasks.
  std::size_t saved_tasks = 0;         ///< The finished tasks of all stages.
  double seconds = 0;                  ///< Wall time so far, over all resumes.
  std::optional<double> seconds_left;  ///< In this stage, at the pace of the latest job.
};

/// What a checkpoint says about its fit.
struct Run {
  Study study;                             ///< With the data as fitted.
  SolverOptions solver;                    ///< The solver of the search.
  bool intervals = true;                   ///< False if the fit was asked to skip its intervals.
  std::vector<std::string> petsc_options;  ///< The words that the command line passed on to PETSc.
  Progress progress;
  std::optional<Result> result;       ///< Partial unless `complete`. Empty until a start has found a feasible point.
  std::string version;                ///< Of the tdtfit that saved it.
  std::vector<std::string> warnings;  ///< From reading it, such as a fall back to the checkpoint before.
};

/// Reads a live, stopped or finished run from its folder or its checkpoint file. Throws InputError.
Run read_run(const std::filesystem::path& path);

}  // namespace tdtfit
