#pragma once

#include <cstddef>
#include <vector>

#include "analysis/compare/statistic.hpp"
#include "analysis/compare/subject.hpp"
#include "parallel/task_runner.hpp"
#include "tdtfit/compare.hpp"

namespace tdtfit::analysis {

/// The share of the significance that the strength gets. Scatter hides a difference in strength far more easily than
/// one in shape, so that is where the power is needed.
inline constexpr double strength_share = 0.8;
inline constexpr double strength_level = significance * strength_share;
inline constexpr double shape_level = significance * (1 - strength_share);

/// Whether each pair differs, and what would explain it. Each pair is a task in each of two stages.
std::vector<PairComparison> compare_pairs(const std::vector<Subject>& subjects, parallel::TaskRunner& runner);

/// Groups in which no two runs differ, such that any two that do not differ share a group. They go from the weakest to
/// the strongest, as in a compact letter display.
std::vector<std::vector<std::size_t>> groups_of(const std::vector<PairComparison>& pairs, std::size_t runs);

/// The flow stress of a metal changes by about a per cent within 5 K.
bool same_temperature(double a, double b);

}  // namespace tdtfit::analysis
