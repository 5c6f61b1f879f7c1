#pragma once

#include <array>
#include <vector>

#include "run/job.hpp"

namespace tdtfit::run {

/// The files that a fit writes beside its checkpoints and its log.
inline constexpr std::array<const char*, 4> output_names = {"result.json", "fit.csv", "report.html", "posterior.csv"};

/// Before the first start has finished, this has no tests or parameters and its cost is NaN.
Result result_of(const Run& run);

/// All four, from the run as it stands.
std::vector<store::Output> outputs_of(const Run& run);

/// Keeps the best fit so far in the checkpoint and in result.json, and writes the other files at a stop.
PartialResults partial_results();

}  // namespace tdtfit::run
