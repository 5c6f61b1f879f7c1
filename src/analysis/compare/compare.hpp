#pragma once

#include <string>
#include <vector>

#include "parallel/task_runner.hpp"
#include "tdtfit/compare.hpp"

namespace tdtfit::analysis {

/// The chance of any false claim in a family of tests.
inline constexpr double significance = 0.05;

/// Compares two or more runs, each of which has a result. The refits are tasks.
Comparison compare(const std::vector<Run>& runs, const std::vector<std::string>& names, parallel::TaskRunner& runner);

}  // namespace tdtfit::analysis
