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

/// Empty if the result has none.
std::vector<sampling::Draw> draws_of(const Result& result, const problem::FitProblem& problem);

/// The plausible parameter set, if the result has one.
std::optional<Eigen::VectorXd> plausible_point(const Result& result, const problem::FitProblem& problem);

/// The likelihood that the result's draws were made with. Any result has one, with or without draws.
problem::Likelihood likelihood_of(const Result& result, problem::FitProblem& problem);

/// At most `count` of the draws, evenly spaced.
std::vector<sampling::Draw> evenly_spaced(const std::vector<sampling::Draw>& draws, std::size_t count);

}  // namespace tdtfit::analysis
