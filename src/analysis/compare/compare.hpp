#pragma once

#include <optional>
#include <string>
#include <vector>

#include "parallel/task_runner.hpp"
#include "tdtfit/compare.hpp"

namespace tdtfit::analysis {

/// Compares two or more runs, each of which has a result. The work runs as tasks. A run without a posterior is given
/// one first. The warnings and the documents are left to report/.
Comparison compare(std::vector<Run>& runs, const std::vector<std::string>& names, std::optional<double> scatter,
                   parallel::TaskRunner& runner);

}  // namespace tdtfit::analysis
