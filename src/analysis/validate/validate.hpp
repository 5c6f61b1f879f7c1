#pragma once

#include <optional>
#include <string>
#include <vector>

#include "parallel/task_runner.hpp"
#include "tdtfit/validate.hpp"

namespace tdtfit::analysis {

/// Cross-validation by whole tests (Stone 1974), with one task for each run and test. Each run must have a result.
/// Throws InputError unless all were fitted to the same two or more tests.
Validation validate(const std::vector<Run>& runs, const std::vector<std::string>& names, std::optional<LeaveOut> by,
                    parallel::TaskRunner& runner);

}  // namespace tdtfit::analysis
