#pragma once

// The model's equations in plain doubles.

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "model/constants.hpp"
#include "tdtfit/parameters.hpp"

namespace tdtfit::model {

using std::abs, std::copysign, std::exp, std::log, std::log1p;

inline double at_least(double value, double floor) { return std::max(value, floor); }

#include "model/laws/back_stress.inc"
#include "model/laws/tdt.inc"

/// b √(k₁/4π): the depth to which a free surface is felt.
inline double boundary_layer_width(const Parameters& parameters, double burgers_vector) {
  return burgers_vector * std::sqrt(parameters[Parameter::k1] * 0.25 * std::numbers::inv_pi);
}

}  // namespace tdtfit::model
