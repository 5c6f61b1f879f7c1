#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "tdtfit/job.hpp"
#include "tdtfit/result.hpp"
#include "tdtfit/run.hpp"
#include "tdtfit/solution.hpp"
#include "tdtfit/study.hpp"

// Call these from one thread at a time. They handle no signals. They throw InputError for a bad study, option or
// folder, and std::runtime_error if the fit fails or cannot be written.

namespace tdtfit {

/// The most starts of a search, and the most draws of a posterior.
inline constexpr int most_starts = 1'000'000;
inline constexpr int most_draws = 1'000'000;

struct FitOptions {
  SolverOptions solver;               ///< The solver of the search. The best fit is always confirmed on PETSc.
  bool intervals = true;              ///< False skips the profiles and the posterior, for a quick look.
  std::filesystem::path folder;       ///< The run folder, which is continued if it exists. Empty writes nothing.
  bool overwrite = false;             ///< Start afresh if the folder holds a run.
  std::optional<double> max_seconds;  ///< Stop after this long.
  /// Words such as "-ts_rtol", "1e-8". PETSc takes those of the first call that needs it, for the whole process.
  std::vector<std::string> petsc_options{};
  JobControl control{};
};

/// Fits a study, with the same result as `tdtfit fit`. If it is stopped, the result is partial and `complete` is false.
Result fit_study(const Study& study, const FitOptions& options = {});

/// Fits the study that `read` gives, which only rank 0 calls. Returns the whole run, or throws Interrupted.
Run run_fit(const std::function<Study()>& read, const FitOptions& options = {});

/// Throws the InputError that a fit would begin with. It starts no MPI, takes no lock and writes nothing.
void check_fit(const Study& study, const FitOptions& options = {});

/// A finished result stays as it is until its extension has finished. To ask again for the number of starts or draws
/// that it has gives up that part of the extension.
struct ResumeOptions {
  std::optional<int> starts{};  ///< Extend the search to this many in all.
  std::optional<int> draws{};   ///< Extend the posterior to this many in all, or add it to a run that has none.
  bool intervals = false;       ///< Add the intervals that the fit skipped.
  std::optional<double> max_seconds{};
  JobControl control{};
  bool discard_extension = false;  ///< Give up an unfinished extension, and go on from the finished run.
};

/// Continues or extends the fit in a folder, which `run` names by itself or by its checkpoint. Throws Interrupted.
Run resume_fit(const std::filesystem::path& run, const ResumeOptions& options = {});

}  // namespace tdtfit
