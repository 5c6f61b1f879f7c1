#pragma once

#include <bitset>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "tdtfit/documents.hpp"
#include "tdtfit/job.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit {

struct Limit {
  std::optional<double> min;
  std::optional<double> max;
};

/// What a laboratory can do. A limit that is not given is set from the test that the new one is modelled on.
struct DesignLimits {
  Limit temperature;
  Limit rate;  ///< Of the load. The default is relative to the surface strain rate, so it depends on the radius.
  Limit radius;
  std::optional<double> max_strain;  ///< The shear strain at the surface, or the true strain of a uniaxial test.
  std::optional<double> max_twist;
};

/// A test at one rate.
struct Design {
  enum Change { temperature, rate, radius, strain, change_count };

  Experiment experiment;
  std::bitset<change_count>
      changes;  ///< How it differs from the test that it is modelled on. In nothing, for a replicate.
};

/// What one more test would do for a parameter. A width is the upper end of the posterior's 95 % interval over the
/// lower.
struct Forecast {
  std::string name;
  std::optional<std::string> sample;
  Status status = Status::undetermined;  ///< What the data alone say now.
  double width_now = 1;
  double width = 1;        ///< The median over draws from the posterior, each taken as the truth.
  double width_poor = 1;   ///< Four in five of those draws give no more than this.
  double width_lucky = 1;  ///< One in five gives less than this.
  bool narrows = false;    ///< The logarithm of the width is expected to shrink by a quarter or more.
  bool promised = false;   ///< It narrows, by nearly the same amount whatever the truth is. Never if the fit is poor,
                           ///< or its posterior has not converged.
};

struct Suggestion {
  Design design;
  Test test;                        ///< With the response that the plausible parameter set predicts, in place of data.
  double gain = 1;                  ///< The factor by which the intervals shrink, multiplied over the parameters.
  std::vector<Forecast> forecasts;  ///< For each free parameter.
};

struct Advice {
  std::size_t like = 0;  ///< The test whose sample, length, logging and relative noise the suggestions take over.
  DesignLimits limits;   ///< With the defaults filled in.
  int designs = 0;       ///< How many were feasible.
  int parameter_sets = 0;
  std::vector<Suggestion> suggestions;  ///< Best first: the best test for each choice of what to change.
  Documents documents;
  std::vector<Doubt> doubts{};  ///< Those of the run.
};

struct SuggestOptions {
  std::optional<std::string> like{};  ///< The fitted test to vary. By default the first.
  DesignLimits limits{};
  Listener listener{};
};

/// The index of the fitted test of this name, or of the first. Throws InputError.
std::size_t test_to_model_on(const Study& study, const std::optional<std::string>& name);

/// Ranks next tests by how much they would narrow what a run leaves open. Throws InputError.
Advice suggest_tests(const Run& run, const SuggestOptions& options = {});

}  // namespace tdtfit
