#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/law_info.hpp"
#include "tdtfit/job.hpp"
#include "tdtfit/run.hpp"
#include "tdtfit/study.hpp"

// Where a prediction gets its parameters. All of these throw InputError.

namespace tdtfit::api {

/// The fixed values of a study, or else its starts.
model::Values values_in(const Study& study);

/// Reads a run that has a result, and tells the listener its doubts.
Run run_to_predict_from(const RunSource& source, const Listener& listener);

/// A fit pins down its own curves, but parameters that it left open may matter in another test.
std::optional<std::string> extrapolation_warning(const Test& test, const Run& run);

/// What a run found for one sample's material, without the strength of any one specimen.
class FittedValues {
 public:
  /// Unless the user has `chosen` the sample, it may be unknown or absent where all samples have the same values.
  /// The run must outlive this.
  FittedValues(const Run& run, const std::optional<std::string>& sample, bool chosen);

  model::Values best() const;
  model::Values plausible() const;
  /// Those that bands are made of. Empty if the run has no posterior.
  std::vector<model::Values> draws() const;

 private:
  const Run& run_;
  std::size_t test_;  ///< One of that sample.
};

/// Throws unless the run has a posterior, which `option` needs.
void require_posterior(const Run& run, std::string_view option);

}  // namespace tdtfit::api
