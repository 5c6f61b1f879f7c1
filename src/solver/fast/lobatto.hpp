#pragma once

// The Gauss-Lobatto rule on [−1, 1] with a node for each lane (Abramowitz and Stegun, 25.4.32). It includes both ends,
// where a sharp front could hide from Gauss's rule.

#include <cmath>
#include <cstddef>

#include "solver/simd/lane_values.hpp"

namespace tdtfit::solver::lobatto {

static_assert(lane_count == 8, "this is the rule of eight nodes");
inline constexpr LaneValues nodes = {-1,
                                     -0.8717401485096066,
                                     -0.5917001814331423,
                                     -0.2092992179024789,
                                     0.2092992179024789,
                                     0.5917001814331423,
                                     0.8717401485096066,
                                     1};
inline constexpr LaneValues weights = {1.0 / 28,           0.2107042271435061, 0.3411226924835044, 0.4124587946587039,
                                       0.4124587946587039, 0.3411226924835044, 0.2107042271435061, 1.0 / 28};

/// The weight times P₇ at a node, where P₇² is the first weight over that node's. Summed with a function's values,
/// these give 2/7 of its last Legendre coefficient.
inline double ripple(std::size_t lane) { return std::sqrt(weights[lane] * weights[0]) * (lane % 2 == 0 ? -1 : 1); }

}  // namespace tdtfit::solver::lobatto
