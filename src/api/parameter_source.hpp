#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "model/law_info.hpp"
#include "tdtfit/job.hpp"
#include "tdtfit/run.hpp"
#include "tdtfit/study.hpp"

// Where a prediction gets its parameters. All of these throw InputError.

namespace tdtfit::api {

/// The fixed values of a study, or else its starts.
model::Values values_in(const Study& study);

/// Reads a run that has a result, and tells the listener what its user should know about it.
Run run_to_predict_from(const RunSource& source, const Listener& listener);

/// The index of a test of the run that has the parameters of `sample`. Unless the user has `chosen` that sample, any
/// test will do where all have the same.
std::size_t test_of_sample(const Run& run, const std::string& sample, bool chosen);

/// The best fit, as it applies to a test of the run.
model::Values best_values(const Run& run, std::size_t test);

/// A fit pins down its own curves, but parameters that it left open may matter in another test.
std::optional<std::string> extrapolation_warning(const Test& test, const Run& run);

}  // namespace tdtfit::api
