#pragma once

#include <cstddef>

#include "problem/fit_problem.hpp"

namespace tdtfit::problem {

/// One start of the search: a Sobol candidate, NLopt's multistart, and the least-squares finish. It depends on the
/// study's seed and on `id`, and not on the number of starts. Start 0 takes the study's `start` values.
search::Minimum run_start(FitProblem& problem, std::size_t id);

}  // namespace tdtfit::problem
