#pragma once

#include <optional>

#include "input/corrections/elastic_line.hpp"

namespace tdtfit::input {

struct Origin {
  std::optional<ElasticLine> line;  ///< Where it lies once the curve is moved.
  bool soft_start = false;          ///< The line passes through the origin, and its slope is mostly the rig's.
};

/// Takes a preload, offsets and seating off a curve that starts by rising.
Origin find_the_origin(Curve& curve, const DataRequest& request);

/// Whether a wrong unit or size is a likelier cause of a low slope than the rig.
bool is_too_soft_for_a_rig(const Curve& curve, const ElasticLine& line);

/// Whether the line spans too little of the first loading to say what the rig gives under the full load.
bool is_too_short_for_a_rig(const Curve& curve, const ElasticLine& line);

}  // namespace tdtfit::input
