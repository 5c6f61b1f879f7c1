#pragma once

#include <cstddef>
#include <vector>

#include "input/corrections/noise.hpp"

// A stroke is a part of a test in one direction. The first one rises.

namespace tdtfit::input {

constexpr double direction_of_stroke(std::size_t stroke) { return stroke % 2 == 0 ? 1 : -1; }

/// The last reading of each stroke. A turn counts only if the response follows it, which it does not for jitter.
std::vector<std::size_t> find_stroke_ends(Readings readings, const Noise& noise);

Readings first_stroke(const Curve& curve);

/// A reversal, which mostly falls between two rows.
struct Turn {
  double load = 0;
  std::size_t next = 0;  ///< The first reading after it.
};

/// `end` is the last reading of a stroke in `direction`, and not the last of the curve.
Turn locate_turn(const Curve& curve, std::size_t end, double direction);

}  // namespace tdtfit::input
