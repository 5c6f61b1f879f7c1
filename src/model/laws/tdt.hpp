#pragma once

// What the layers above ask of the product's law without solving it.

#include <optional>
#include <span>

#include "model/loading/load_path.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::model {

/// The shear modulus at the start of the test, over that of `experiment`. It is 1 without mu_slope.
double modulus_factor(const Experiment& experiment, std::span<const double> values);

/// What can be ruled out before solving. `values` are as for a solver.
std::optional<Failure> check_feasible(const Experiment& experiment, std::span<const double> values,
                                      const LoadPath& path);

}  // namespace tdtfit::model
