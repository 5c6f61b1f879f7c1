#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "analysis/findings.hpp"
#include "parallel/task_runner.hpp"
#include "problem/fit_problem.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

/// Adds to the description of the least-squares fit at `fits.front()` what the data alone determine, and the posterior.
/// The other `fits` are further minima that the search found. The problem must be on the fast solver, and the work runs
/// as tasks. The findings are what remains to be put into words.
Findings assess(Result& result, problem::FitProblem& problem, const std::vector<Eigen::VectorXd>& fits,
                parallel::TaskRunner& runner);

/// Gives a stored result its posterior, plausible set, derived quantities and bands, unless it has them from this
/// statistical model. The names of the stages begin with `stage`.
void ensure_posterior(Result& result, problem::FitProblem& problem, parallel::TaskRunner& runner,
                      const std::string& stage);

}  // namespace tdtfit::analysis
