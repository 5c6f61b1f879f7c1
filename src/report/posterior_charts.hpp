#pragma once

#include <vector>

#include "report/chart.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::report {

/// For each free parameter, the density of its prior against that of its posterior, with a line for each sample.
std::vector<Chart> marginal_charts(const Result& result);

/// The draws of the pairs of parameters that correlate the most.
std::vector<Chart> pair_charts(const Result& result);

}  // namespace tdtfit::report
