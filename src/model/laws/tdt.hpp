#pragma once

// What the layers above ask of the product's law without solving it.

#include <optional>
#include <span>

#include "model/loading/load_path.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::model {

/// What can be ruled out before solving. `values` are as for a solver.
std::optional<Failure> check_feasible(const Experiment& experiment, std::span<const double> values,
                                      const LoadPath& path);

}  // namespace tdtfit::model
