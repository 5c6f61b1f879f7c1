#pragma once

#include <cstddef>
#include <optional>

#include "input/corrections/elastic_line.hpp"

// The model of how a curve starts: an unloaded or preloaded specimen, play in the grips, and then an elastic line. The
// corrections `preload`, `offset` and `slack` each move that line towards the origin.

namespace tdtfit::input {

struct Estimate {
  double value = 0;
  double error = 0;  ///< One standard deviation.
};

struct Start {
  Readings stroke;  ///< The first loading.
  Estimate load;    ///< The first reading, with as much of its noise averaged out as the rows allow.
  Estimate response;
  double load_tolerance = 0;  ///< A smaller reading counts as zero.
  double response_tolerance = 0;
  std::size_t level_rows = 0;       ///< Before the response leaves its first value.
  std::optional<ElasticLine> line;  ///< Only if it can be elastic.
  double stiffness = 1;             ///< The line's slope over the expected one.
  std::optional<std::size_t> knee;  ///< In a sparse curve: the last reading before a step that can only be elastic.
  double slope = 0;                 ///< Of the line, or else of that step, or zero.
  bool before_yield = false;        ///< The curve shows that it starts so. One from a paper's figure often does not.
};

/// Of a curve that starts by rising.
Start examine_start(const Curve& curve);

/// What of the first reading is not explained by a specimen that was loaded from the origin and logged late. Each part
/// is zero if it is within the noise.
Reading misplacement(const Curve& curve, const Start& start);

void subtract(Curve& curve, double load, double response);

}  // namespace tdtfit::input
