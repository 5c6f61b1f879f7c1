#pragma once

#include <cstddef>
#include <vector>

#include "analysis/compare/statistic.hpp"
#include "analysis/compare/subject.hpp"
#include "parallel/task_runner.hpp"
#include "tdtfit/compare.hpp"

namespace tdtfit::analysis {

/// The level of the test of shapes, over all pairs. Scatter hides a difference in strength far more easily than one in
/// shape, so the strength keeps the whole significance.
inline constexpr double shape_level = 0.01;

/// Whether each pair differs, and what would explain it. A pair differs if its strengths do, or its shapes, or any of
/// the `quantities`. Each pair is a task in each of two stages.
std::vector<PairComparison> compare_pairs(const std::vector<Subject>& subjects,
                                          const std::vector<ComparedQuantity>& quantities,
                                          parallel::TaskRunner& runner);

/// Groups in which no two runs differ, such that any two that do not differ share a group. They go from the weakest to
/// the strongest, as in a compact letter display.
std::vector<std::vector<std::size_t>> groups_of(const std::vector<PairComparison>& pairs, std::size_t runs);

}  // namespace tdtfit::analysis
