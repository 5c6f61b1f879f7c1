#pragma once

#include <optional>

#include "model/loading/load_path.hpp"
#include "tdtfit/errors.hpp"
#include "tdtfit/parameters.hpp"

namespace tdtfit::model {

/// ν at the density `rho` and the strain rate `rate`. NaN where the rate exceeds what dislocations can carry.
double nu(const Parameters& parameters, double temperature, double rho, double rate);

/// What can be ruled out before solving. ν also falls as ρ grows, which solvers watch for as they go.
std::optional<Failure> check_feasible(const Experiment& experiment, const Parameters& parameters, const LoadPath& path);

/// True if no density that the metal can reach brings ν to zero. If false, only a solve can tell.
bool nu_stays_positive(const Experiment& experiment, const Parameters& parameters, const LoadPath& path);

/// How fast the metal softens at first, per plastic strain and in units of μ. Above 1 it outpaces elastic unloading.
double initial_softening(const Parameters& parameters);

Failure nu_not_positive();
Failure stress_collapse();

}  // namespace tdtfit::model
