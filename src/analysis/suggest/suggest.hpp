#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "analysis/suggest/designs.hpp"
#include "tdtfit/result.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::analysis {

/// What one more test would do for a parameter. A width is the upper end of the 95 % interval over the lower one, and
/// an open side counts as reaching its bound.
struct Forecast {
  std::string name;
  std::optional<std::string> sample;
  Status status = Status::undetermined;  ///< Now.
  double width_now = 1;
  double width = 1;       ///< The median over the parameter sets that fit the present data.
  double width_poor = 1;  ///< Four in five of those sets give no more than this.
};

struct Suggestion {
  Design design;
  Test test;        ///< With the response that the best fit predicts, in place of data.
  double gain = 1;  ///< The factor by which the intervals in question shrink, multiplied over the parameters.
  std::vector<Forecast> forecasts;  ///< For each free parameter.
};

struct Advice {
  std::size_t like = 0;  ///< The test whose sample, length, logging and relative noise the suggestions take over.
  DesignLimits limits;   ///< With the defaults filled in.
  int designs = 0;       ///< How many were feasible.
  int parameter_sets = 0;
  std::vector<Suggestion> suggestions;  ///< Best first: the best test for each choice of what to change.
};

/// The fitted test of this name, or the first. Throws InputError.
std::size_t test_to_model_on(const Study& study, const std::optional<std::string>& name);

/// Ranks next tests by how much they would narrow the parameters that are not determined, or all if none is left.
/// Each varies the fitted test `like`. Throws InputError.
Advice suggest(const Study& study, const Result& result, const DesignLimits& limits, std::size_t like);

}  // namespace tdtfit::analysis
