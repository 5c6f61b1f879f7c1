#pragma once

#include <cstddef>

#include "analysis/compare/compare.hpp"
#include "analysis/noise/noise_model.hpp"
#include "search/least_squares.hpp"

// With whitened residuals the cost is −2 ln L, so the test statistic is the excess Δ = joint cost − separate costs.
// Δ/k is referred to F(k, ν): k counts the constraints that the data can feel, and ν says how well the noise is known.

namespace tdtfit::analysis {

/// The test of a joint refit in `dimension` variables, with derivatives, against the separate refits. Both are whitened
/// and have a block for each test. The first `split` blocks are of the first run.
JointTest likelihood_ratio(const search::Evaluation& joint, const search::Evaluation& separate, const NoiseModel& noise,
                           std::size_t split, int dimension);

}  // namespace tdtfit::analysis
