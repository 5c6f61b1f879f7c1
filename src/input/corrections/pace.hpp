#pragma once

#include <span>
#include <vector>

#include "input/corrections/noise.hpp"
#include "input/curve.hpp"

// How the load moves with the clock.

namespace tdtfit::input {

/// Drops the rows logged while the machine stood still, and takes that time off the clock. A pause at the very start
/// becomes one mean reading, and then the result is true.
bool remove_pauses(Curve& curve, const Noise& scatter);

struct Pace {
  std::vector<Segment> segments;          ///< Empty if the clock does not advance.
  bool unsteady = false;                  ///< The rate varies more than twofold within a segment.
  std::span<const Reading> uncertain;     ///< The first rows whose rate the clock leaves in doubt by over a tenth.
  std::span<const Reading> contradicted;  ///< The first rows that do not keep to the rate of their segment.
};

/// The fewest constant rates that describe a stroke: timed readings that move in one direction.
Pace find_pace(std::span<const Reading> stroke, const Noise& scatter, bool with_jumps);

}  // namespace tdtfit::input
