#pragma once

#include <Eigen/Core>
#include <string>

#include "analysis/describe.hpp"
#include "parallel/task_runner.hpp"
#include "problem/fit_problem.hpp"
#include "problem/search_stage.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

struct Assessment {
  Eigen::VectorXd x;      ///< The optimum that `result` describes.
  bool improved = false;  ///< A profile found a better optimum, so `x` is not the one given.
  Result
      result;  ///< Without `complete`, `solver` and `confirmation`, which are the caller's to set, and without words.
  Findings findings;
};

/// Says what the data determine about the fit at `optimum`. The problem must be on the fast solver. The work runs as
/// tasks, in stages whose names begin with `stage`.
Assessment assess(problem::FitProblem& problem, const problem::SearchOutcome& search, const Eigen::VectorXd& optimum,
                  parallel::TaskRunner& runner, const std::string& stage = "assess");

}  // namespace tdtfit::analysis
