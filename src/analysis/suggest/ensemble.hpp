#pragma once

#include <Eigen/Core>
#include <vector>

#include "analysis/profiles/profiler.hpp"
#include "problem/fit_problem.hpp"

namespace tdtfit::analysis {

/// The optimum, then up to `count` more fits that the data allow, spread along its flat valleys. Each is drawn toward a
/// Sobol point of the box by a pull so weak that only what the data leave open follows it.
std::vector<Eigen::VectorXd> plausible_fits(problem::FitProblem& problem, const Optimum& optimum, int count);

}  // namespace tdtfit::analysis
