#pragma once

#include <span>
#include <vector>

#include "input/curve.hpp"
#include "input/scatter.hpp"

// How the load moves with the clock.

namespace tdtfit::input {

/// Drops the rows logged while the machine stood still, and takes that time off the clock. A pause at the very start
/// becomes one mean sample, and then the result is true.
bool remove_pauses(Curve& curve, const Scatter& scatter);

struct Pace {
  std::vector<Segment> segments;         ///< Empty if the clock does not advance.
  bool unsteady = false;                 ///< The rate varies more than twofold within a segment.
  std::span<const Sample> uncertain;     ///< The first rows whose rate the clock leaves in doubt by over a tenth.
  std::span<const Sample> contradicted;  ///< The first rows that do not keep to the rate of their segment.
};

/// The fewest constant rates that describe a stroke: timed samples that move in one direction.
Pace find_pace(std::span<const Sample> stroke, const Scatter& scatter, bool with_jumps);

}  // namespace tdtfit::input
