#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tdtfit/experiment.hpp"
#include "tdtfit/parameters.hpp"
#include "tdtfit/solution.hpp"

// What a fit found. Values are SI, and intervals are at 95 % confidence.

namespace tdtfit {

/// What the data say about a quantity.
enum class Status {
  fixed,        ///< The study fixed it.
  determined,   ///< The data limit it on both sides.
  lower_limit,  ///< The data limit it from below only.
  upper_limit,  ///< The data limit it from above only.
  undetermined  ///< The data set no limit, or the fit is not assessed yet.
};

/// As in result.json.
constexpr std::string_view name_of(Status status) {
  switch (status) {
    case Status::fixed:
      return "fixed";
    case Status::determined:
      return "determined";
    case Status::lower_limit:
      return "lower-limit";
    case Status::upper_limit:
      return "upper-limit";
    case Status::undetermined:
      break;
  }
  return "undetermined";
}

/// A best value with its interval. A side that the data do not close is empty.
struct Estimate {
  double value = 0;
  Status status = Status::undetermined;
  std::optional<double> lower;
  std::optional<double> upper;
  std::string note;  ///< Why a side is open, in words, where the profile alone does not show it.
  bool operator==(const Estimate&) const = default;
};

/// The best fit with one parameter held at `value`.
struct ProfilePoint {
  double value = 0;
  double rise = 0;  ///< The rise in cost over the optimum, in units of the 95 % threshold: the interval ends at 1.
  bool operator==(const ProfilePoint&) const = default;
};

struct ParameterResult {
  Parameter parameter = Parameter::T_P;  ///< Of the paper's nine only. `name` also serves the optional terms.
  std::optional<std::string> sample;     ///< Set for a per-sample parameter.
  Estimate estimate;
  double min = 0;  ///< The bounds of the search.
  double max = 0;
  bool on_bound = false;
  std::vector<ProfilePoint> profile;  ///< By ascending value.
  std::string name{};
  bool operator==(const ParameterResult&) const = default;
};

/// A property of the material at a test's temperature, in Pa. Stress and strain are shear for a torsion test, and true
/// stress and strain for a uniaxial one. docs/uncertainty.md defines each.
struct DerivedResult {
  std::string name;  ///< yield_stress, hardening_slope, flow_stress or saturation_stress.
  std::string test;
  std::optional<double> strain;  ///< The total strain of a flow_stress.
  Estimate estimate;
  double strain_rate = 0;  ///< At which it holds: the test's first, in torsion at 3/4 of a solid bar's radius.
  bool operator==(const DerivedResult&) const = default;
};

/// The scatter of a test about the model. At a response y its variance is constant² + (proportional y)².
struct NoiseEstimate {
  double constant = 0;  ///< In the unit of the response.
  double proportional = 0;
  double correlation = 0;   ///< Between neighbouring points.
  bool systematic = false;  ///< The residuals follow a pattern, which independent noise would not.
  bool operator==(const NoiseEstimate&) const = default;
};

/// The model on a fine grid of loads, with its pointwise confidence band.
struct Curve {
  std::vector<LoadPoint> points;
  std::vector<double> response;
  std::vector<double> lower;  ///< Empty, like `upper`, until the fit is assessed.
  std::vector<double> upper;
  bool operator==(const Curve&) const = default;
};

/// The state over the cross-section at one load.
struct Snapshot {
  LoadPoint point;
  RadialFields fields;
};

struct TestResult {
  std::string name;
  std::string sample;
  bool held_out = false;
  std::size_t points = 0;
  double rms = 0;             ///< Of model − measured. NaN if `model` is empty.
  Parameters parameters;      ///< All nine, as they apply to this test.
  std::vector<double> model;  ///< At the test's points. Empty if a held-out test has no solution.
  Curve curve;
  std::optional<NoiseEstimate> noise;  ///< Of a fitted test, once the fit is assessed.
  std::vector<Snapshot> snapshots;     ///< Of a torsion test, once the fit is complete.
  Terms terms{};                       ///< The optional terms that are on, as they apply to this test.
};

/// The best fit, solved again as the full DAE on PETSc.
struct Confirmation {
  SolverKind solver = SolverKind::bdf;
  int nodes = 0;
  double difference = 0;  ///< The largest difference from the fast solver, as a fraction of the peak response.
  bool polished = false;  ///< It exceeded the stated accuracy, so the fit was finished on PETSc.
  bool operator==(const Confirmation&) const = default;
};

struct Result {
  bool complete = false;  ///< False for the partial result of an unfinished run.
  bool assessed = false;  ///< False while there are no intervals yet.
  double cost = 0;        ///< The sum of the squared weighted residuals.
  SolverKind solver = SolverKind::fast;

  int starts = 0;  ///< Those that have finished.
  int starts_at_best = 0;
  std::vector<double> start_costs;  ///< Ascending. Infinite for a start that found no feasible point.
  std::optional<Confirmation> confirmation;

  std::vector<TestResult> tests;            ///< In the order of the study.
  std::vector<ParameterResult> parameters;  ///< The paper's nine, in the order of their table, then by sample.
  std::vector<DerivedResult> derived;

  int free_parameters = 0;
  int determined_combinations = 0;
  std::string conclusion;               ///< What the data determine, in a few sentences.
  std::vector<std::string> trade_offs;  ///< One sentence each.
  std::vector<std::string> warnings;

  std::vector<ParameterResult> terms{};  ///< The optional terms that the study lists.

  /// `parameters`, then `terms`.
  std::vector<std::reference_wrapper<const ParameterResult>> all_parameters() const {
    std::vector<std::reference_wrapper<const ParameterResult>> all(parameters.begin(), parameters.end());
    all.insert(all.end(), terms.begin(), terms.end());
    return all;
  }
  std::vector<std::reference_wrapper<ParameterResult>> all_parameters() {
    std::vector<std::reference_wrapper<ParameterResult>> all(parameters.begin(), parameters.end());
    all.insert(all.end(), terms.begin(), terms.end());
    return all;
  }
};

}  // namespace tdtfit
