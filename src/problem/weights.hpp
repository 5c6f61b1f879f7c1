#pragma once

#include <vector>

#include "tdtfit/study.hpp"

namespace tdtfit::problem {

/// The largest measured response, without its sign.
double peak_response(const Test& test);

/// The factor on the residuals of each test: 1/noise where that is stated. Any other test counts as much as a reference
/// test would with the same misfit relative to its peak, whatever its size and its number of points. The reference is
/// the geometric mean of the fitted tests that state their noise, or else the first fitted test, with weight 1.
std::vector<double> test_weights(const std::vector<Test>& tests);

}  // namespace tdtfit::problem
