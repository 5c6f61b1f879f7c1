#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "input/curve.hpp"
#include "input/scatter.hpp"

// A stroke is a part of a test in one direction. The first one rises.

namespace tdtfit::input {

constexpr double direction_of_stroke(std::size_t stroke) { return stroke % 2 == 0 ? 1 : -1; }

/// The last sample of each stroke. A turn counts only if the response follows it, which it does not for jitter.
std::vector<std::size_t> find_stroke_ends(std::span<const Sample> samples, const Scatter& scatter);

/// A reversal, which mostly falls between two rows.
struct Turn {
  double load = 0;
  std::size_t next = 0;  ///< The first sample after it.
};

/// `end` is the last sample of a stroke in `direction`, and not the last of the curve.
Turn locate_turn(const Curve& curve, std::size_t end, double direction, const Scatter& scatter);

}  // namespace tdtfit::input
