#pragma once

#include <cstddef>
#include <vector>

#include "input/corrections/noise.hpp"
#include "input/curve.hpp"

// These work on each segment by itself, so no mean ever straddles a reversal or a rate jump.

namespace tdtfit::input {

/// A curve of up to this many rows is left whole.
inline constexpr std::size_t longest_whole_curve = 1000;
inline constexpr std::size_t reduced_points = 450;

/// Warns if the load falls back within a segment by far more than it jitters, in more than `harmless` rows.
void warn_of_steps_back(Curve& curve, const std::vector<Segment>& program, const Noise& scatter, std::size_t harmless);

/// Drops the rows at the start and after each reversal in which a coarse reading of the load stands still while the
/// response runs through its elastic range. Their mean would lie far off the curve.
void drop_unresolved(Curve& curve, const std::vector<Segment>& program, const Noise& scatter);

/// Puts rows in the order of loading, and gives the line of the first that was not. Zero if all were.
std::size_t sort_by_load(Curve& curve, const std::vector<Segment>& program);

/// Averages a long log over windows of load. They start each segment at a fraction of `elastic_range` and widen from
/// there, which resolves the yield point wherever it lies. False if the curve is short.
bool reduce(Curve& curve, const std::vector<Segment>& program, double elastic_range);

/// Averages neighbours until the load advances with every reading, and counts the readings lost.
std::size_t merge_repeats(Curve& curve, const std::vector<Segment>& program);

}  // namespace tdtfit::input
