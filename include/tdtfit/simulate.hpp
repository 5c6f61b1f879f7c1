#pragma once

#include <span>

#include "tdtfit/errors.hpp"
#include "tdtfit/experiment.hpp"
#include "tdtfit/parameters.hpp"
#include "tdtfit/solution.hpp"

namespace tdtfit {

/// Predicts an experiment at the given points, which may come in any order. A parameter set without a solution gives a
/// Failure. Throws InputError if a point lies outside the load program.
Outcome<Solution> simulate(const Experiment& experiment, const Parameters& parameters,
                           std::span<const LoadPoint> points, const SolverOptions& options = {}, Extras extras = {});

}  // namespace tdtfit
