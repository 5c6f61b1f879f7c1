#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "problem/fit_problem.hpp"
#include "problem/measurement/likelihood.hpp"
#include "tdtfit/result.hpp"

// The posterior as a Result holds it. The problem must be that of the result's study.

namespace tdtfit::analysis {

Draws store_draws(const problem::FitProblem& problem, const sampling::ErrorModel& errors,
                  const std::vector<sampling::Draw>& draws);

/// Empty if the result has none. They get these `scales`, which are matched by name, since another version or another
/// stated scatter may have made the draws. One that they lack is at the median of its prior.
std::vector<sampling::Draw> draws_of(const Result& result, const problem::FitProblem& problem,
                                     const std::vector<sampling::Scale>& scales = {});

/// The logarithms of the scales at which to hold the errors, for refits that must be quick. The result must have draws.
///
/// Each is the root mean square of its draws, with which a normal 95 % interval is within 7 % of Student's from three
/// degrees of freedom on. Where the data say next to nothing about an error, the far tail of its prior would set that,
/// so it is kept within one standard deviation of the median.
Eigen::VectorXd typical_scales(const Result& result, const sampling::ErrorModel& errors);

/// The plausible parameter set, if the result has one.
std::optional<Eigen::VectorXd> plausible_point(const Result& result, const problem::FitProblem& problem);

/// The likelihood that the result's draws were made with. Any result has one, with or without draws.
problem::Likelihood likelihood_of(const Result& result, problem::FitProblem& problem);

/// At most `count` of the draws, evenly spaced.
std::vector<sampling::Draw> evenly_spaced(const std::vector<sampling::Draw>& draws, std::size_t count);

}  // namespace tdtfit::analysis
