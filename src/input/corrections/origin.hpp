#pragma once

#include <cstddef>

#include "input/corrections/noise.hpp"
#include "input/curve.hpp"

// Where a curve starts, and which way it goes.

namespace tdtfit::input {

/// Each is 1 or -1.
struct Signs {
  double load = 1;
  double response = 1;
};

/// The directions in which the load and the response first move.
Signs find_signs(const Curve& curve, const Noise& scatter);

void multiply(Curve& curve, Signs signs);

/// What is known about the first loading of a curve whose load and response rise.
struct FirstLoading {
  std::size_t size = 0;  ///< Its number of readings.
  Noise scatter;
  double elastic_slope = 0;  ///< From the modulus and the geometry. Zero if they are not known.
  bool after_pause = false;  ///< The first reading was logged at rest.
  Signs signs;               ///< As the file has them, for messages.
};

/// Subtracts the readings of the unloaded specimen, if the curve shows that it starts unloaded and away from zero.
void remove_offsets(Curve& curve, const FirstLoading& loading);

/// Moves the origin to where the elastic line meets zero, if the grips took up play before that. Drops the toe.
void remove_slack(Curve& curve, const FirstLoading& loading);

}  // namespace tdtfit::input
