#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "analysis/compare/compare.hpp"
#include "analysis/compare/subject.hpp"
#include "parallel/task_runner.hpp"

namespace tdtfit::analysis {

enum class Hypothesis {
  one_set,      ///< Two runs have the same parameters.
  one_material  ///< They have the same parameters but for rho_i and chi_i.
};

using RunPair = std::pair<std::size_t, std::size_t>;

/// Tests the hypothesis on each pair, by a likelihood ratio. It leaves `p_value` to the caller.
std::vector<JointTest> test_jointly(const std::vector<Subject>& subjects, const std::vector<RunPair>& pairs,
                                    Hypothesis hypothesis, parallel::TaskRunner& runner);

}  // namespace tdtfit::analysis
