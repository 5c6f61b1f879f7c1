#pragma once

#include <optional>
#include <string>

#include "tdtfit/run.hpp"
#include "tdtfit/study.hpp"

// Where `simulate` gets its nine numbers. All of these throw InputError.

namespace tdtfit::cli {

/// The fixed values of a study, or else its starts. `file` is for the message.
Parameters parameters_in(const Study& study, const std::string& file);

/// Reads a run that has a result, and logs what its user should know about it.
Run read_fitted_run(const std::string& path);

/// What a run found for the sample of `test`, or for `sample` if that is given.
Parameters parameters_for(const Test& test, const Run& run, const std::optional<std::string>& sample);

}  // namespace tdtfit::cli
