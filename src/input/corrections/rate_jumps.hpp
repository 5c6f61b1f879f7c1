#pragma once

#include <vector>

#include "input/corrections/noise.hpp"

namespace tdtfit::input {

struct Rates {
  std::vector<Segment> segments;  ///< Empty if the clock does not advance.
  bool unsteady = false;          ///< The rate varies more than twofold within a segment.
  Readings uncertain;             ///< The first rows whose rate the clock leaves in doubt by over a tenth.
  Readings contradicted;          ///< The first rows that do not keep to the rate of their segment.
};

/// The fewest constant rates that describe a stroke: timed readings that move in one direction.
Rates find_rates(Readings stroke, const Noise& noise, bool with_jumps);

}  // namespace tdtfit::input
