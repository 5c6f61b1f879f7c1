#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "tdtfit/documents.hpp"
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
  std::filesystem::path folder{};     ///< Where it was read or saved, as an absolute path. Empty if nowhere.
};

/// Reads a live, stopped or finished run from its folder or its checkpoint file. Throws InputError.
/// A finished run is read as it finished until its extension has finished too.
Run read_run(const std::filesystem::path& path);

/// A run for a call to work on: its folder or checkpoint file, or the run itself.
using RunSource = std::variant<std::filesystem::path, Run>;

/// The summary, result.json, fit.csv and report.html of a run. Without a result it has only the JSON.
Documents documents_of(const Run& run);

/// Only the summary, which takes less time.
std::string summary_of(const Run& run);

/// The folder of a run that is named by its folder or by its checkpoint file.
std::filesystem::path run_folder(const std::filesystem::path& path);

/// What `tdtfit report` did.
struct WrittenReport {
  std::filesystem::path file;
  std::string summary;
};

/// Writes the page of a run to a .html file, or as report.html into a folder: by default its own. Throws InputError.
WrittenReport write_report(const std::filesystem::path& run, const std::optional<std::filesystem::path>& place = {});

/// What an unfinished extension of a finished fit will have.
struct Extension {
  int starts = 0;
  int draws = 0;  ///< Zero without intervals.
};

/// What a folder holds, and whether a job is at work in it.
struct RunStatus {
  std::string command;                ///< The one that made it: "fit", "compare" or "validate".
  Run run;                            ///< Of all but a fit, only the progress, the version and the warnings.
  std::optional<std::string> holder;  ///< The process that has the folder's lock, if it lives.
  Documents documents;                ///< The summary and JSON of `tdtfit status`.
  /// With one, `run.progress` is that of the extension, and the rest of `run` is the finished fit's.
  std::optional<Extension> extension{};
};

/// Takes no lock, and never disturbs a job. Throws InputError.
RunStatus read_status(const std::filesystem::path& path);

}  // namespace tdtfit
