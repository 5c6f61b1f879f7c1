#pragma once

#include <filesystem>
#include <optional>

#include "tdtfit/result.hpp"
#include "tdtfit/solution.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit {

struct FitOptions {
  SolverOptions solver;               ///< The solver of the search. The best fit is always confirmed on PETSc.
  bool intervals = true;              ///< False skips the profiles, for a quick look.
  std::filesystem::path folder;       ///< The run folder, which is continued if it exists. Empty writes nothing.
  bool overwrite = false;             ///< Start afresh if the folder holds a run.
  std::optional<double> max_seconds;  ///< Stop after this long.
};

/// Fits a study in this process, with the same result as `tdtfit fit`. If time runs out, the result is partial and
/// `complete` is false. It prints nothing and handles no signals. Call it from one thread at a time.
/// Throws InputError for a bad study or folder, and std::runtime_error if the fit fails or cannot be written.
Result fit_study(const Study& study, const FitOptions& options = {});

}  // namespace tdtfit
