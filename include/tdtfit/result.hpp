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

/// What the data and the priors together say of one quantity: its median, and the limits of the central 95 %.
struct Marginal {
  double median = 0;
  double lower = 0;
  double upper = 0;
  double from_data = 0;  ///< 1 − posterior variance / prior variance, in logarithms, and at least 0.
  bool operator==(const Marginal&) const = default;
};

struct ParameterResult {
  Parameter parameter = Parameter::T_P;  ///< Of the paper's nine only. `name` also serves the optional terms.
  std::optional<std::string> sample;     ///< Set for a per-sample parameter.
  Estimate estimate;  ///< The least-squares value, and what the data alone determine about the material.
  double min = 0;     ///< The bounds of the search.
  double max = 0;
  bool on_bound = false;
  std::vector<ProfilePoint> profile;  ///< By ascending value.
  std::string name{};
  std::optional<double> plausible{};    ///< With the others', one set that reproduces the curves: the posterior's mode.
  std::optional<Marginal> posterior{};  ///< Of a parameter that is not fixed, like the prior.
  std::optional<Prior> prior{};
  bool prior_carried = false;  ///< The prior is another run's posterior.
  bool operator==(const ParameterResult&) const = default;
};

/// A property of one specimen at its test's temperature, in Pa: the posterior's median and 95 %, but for the proof
/// stress and the flow stresses of a uniaxial test, which are read from its curve. Stress and strain are shear for a
/// torsion test, and true stress and strain for a uniaxial one. docs/uncertainty.md defines each.
struct DerivedResult {
  std::string name;  ///< yield_stress, hardening_slope, proof_stress, flow_stress or saturation_stress.
  std::string test;
  std::optional<double> strain;  ///< The total strain of a flow_stress.
  Estimate estimate;
  double strain_rate = 0;  ///< The specimen's at that strain, in torsion at 3/4 of a solid bar's radius.
  bool operator==(const DerivedResult&) const = default;
};

/// The scatter of a test about the model. At a response y its variance is constant² + (proportional y)².
struct NoiseEstimate {
  double constant = 0;  ///< In the unit of the response.
  double proportional = 0;
  double correlation = 0;   ///< Between neighbouring points.
  bool systematic = false;  ///< The residuals follow a pattern, which independent noise would not.
  double misfit = 0;  ///< The standard deviation of the smooth misfit beneath the noise, in the unit of the response.
  bool operator==(const NoiseEstimate&) const = default;
};

/// The model on a fine grid of loads, with its pointwise 95 % band: for the material if the test is fitted, and for a
/// new specimen if it is held out.
struct Curve {
  std::vector<LoadPoint> points;
  std::vector<double> response;
  std::vector<double> lower;  ///< Empty, like `upper`, until the fit is assessed.
  std::vector<double> upper;
  std::vector<double> plausible{};  ///< The response of the plausible parameter set.
  double unsolved = 0;              ///< The share of the draws that have no solution, and are left out of the band.
  bool operator==(const Curve&) const = default;
};

/// The state over the cross-section at one load.
struct Snapshot {
  LoadPoint point;
  RadialFields fields;
};

/// How closely the model follows the data, by the RMS residual as a fraction of the peak.
enum class Quality {
  good,  ///< Up to 3 %.
  fair,  ///< Up to 10 %.
  poor   ///< The model does not describe the data, and no interval should be quoted.
};

constexpr std::string_view name_of(Quality quality) {
  return quality == Quality::good ? "good" : quality == Quality::fair ? "fair" : "poor";
}

/// How closely the plausible parameter set follows one test.
struct PlausibleFit {
  double rms = 0;
  double strength = 1;    ///< The factor on the model that suits this specimen best,
  double scaled_rms = 0;  ///< and the RMS residual with it.
  bool operator==(const PlausibleFit&) const = default;
};

/// How closely the plausible set follows the fitted tests as it stands, with no allowance for any specimen: the root
/// mean square over the tests of RMS residual / peak.
struct PlausibleMisfit {
  double relative_rms = 0;
  double best_relative_rms = 0;  ///< The same for the least-squares fit.
  bool operator==(const PlausibleMisfit&) const = default;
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
  std::optional<Quality> quality{};
  std::optional<PlausibleFit> plausible{};
  /// Of a held-out test for which the best fit has no solution, or leaves the band: `rms`, `model`, `curve.response`
  /// and `snapshots` are the plausible set's. `parameters` and `terms` stay the best fit's.
  bool from_plausible_set = false;
  std::string condition{};  ///< Replicates share it. The study may name it.
  double temperature = 0;
};

/// The best fit, solved again as the full DAE on PETSc.
struct Confirmation {
  SolverKind solver = SolverKind::bdf;
  int nodes = 0;
  double difference = 0;  ///< The largest difference from the fast solver, as a fraction of the peak response.
  bool polished = false;  ///< It exceeded the stated accuracy, so the fit was finished on PETSc.
  bool operator==(const Confirmation&) const = default;
};

/// The standard deviation of the specimens' strengths, as a fraction, with its 95 % interval. It is what replicates
/// show, whether their metal or their temperature differs.
struct SpecimenScatter {
  double scatter = 0;
  double lower = 0;
  double upper = 0;
  bool stated = false;   ///< The study gave it.
  double from_data = 0;  ///< As in Marginal. It is 0 without replicates, where the prior stands in.
  bool operator==(const SpecimenScatter&) const = default;
};

/// How well the draws represent the posterior, by the worst of the parameters.
struct Sampling {
  int draws = 0;
  double effective = 0;    ///< The number of independent draws that they are worth, in the bulk and in the tails.
  double r_hat = 1;        ///< Rank-normalised and split. It is near 1 if the chains agree.
  bool converged = false;  ///< R-hat is under 1.05, with 400 effective draws.
  bool operator==(const Sampling&) const = default;
};

/// Draws from the posterior: those of the first chain in order, then as many of the second, and so on.
struct Draws {
  int chains = 0;
  std::vector<std::string> names;        ///< One for each parameter that is not fixed.
  std::vector<double> values;            ///< A row for each draw, with a column for each name.
  std::vector<std::string> scale_names;  ///< The sizes of the errors, such as `scatter` and `misfit`.
  std::vector<double> log_scales;        ///< Their logarithms, likewise in rows.

  /// Such as `T_P`, or `rho_i[annealed]` for a sample's own.
  static std::string name_of(std::string_view parameter, const std::optional<std::string>& sample) {
    return std::string(parameter) + (sample ? "[" + *sample + "]" : "");
  }
  std::size_t size() const { return scale_names.empty() ? 0 : log_scales.size() / scale_names.size(); }
  double value(std::size_t draw, std::size_t column) const { return values[draw * names.size() + column]; }
  bool operator==(const Draws&) const = default;
};

/// A reason to distrust a run, and so whatever is made from it.
struct Doubt {
  enum class Cause {
    unfinished,
    poor_fit,       ///< Nothing is called determined.
    not_converged,  ///< Nothing that comes from the posterior is called determined.
    poor_tests,     ///< The fit as a whole is not poor, but that of some tests is.
    data,           ///< A warning about the data, or about the run that gave the prior.
    earlier_model   ///< Version 0.2 made the posterior of a campaign, and took its misfit for scatter.
  };
  Cause cause = Cause::unfinished;
  std::vector<std::string> tests;  ///< Those that it concerns. Empty if it concerns the whole run.
  std::string text;                ///< In sentences, which name those tests.
  bool operator==(const Doubt&) const = default;
};

constexpr std::string_view name_of(Doubt::Cause cause) {
  switch (cause) {
    case Doubt::Cause::unfinished:
      return "unfinished";
    case Doubt::Cause::poor_fit:
      return "poor-fit";
    case Doubt::Cause::not_converged:
      return "not-converged";
    case Doubt::Cause::poor_tests:
      return "poor-tests";
    case Doubt::Cause::earlier_model:
      return "earlier-model";
    case Doubt::Cause::data:
      break;
  }
  return "data";
}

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

  int free_parameters = 0;  ///< Those that are not fixed, and that a fitted test depends on.
  int determined_combinations = 0;
  std::string conclusion;               ///< What the data alone determine, in a few sentences.
  std::vector<std::string> trade_offs;  ///< One sentence each.
  std::vector<std::string> warnings;

  std::vector<ParameterResult> terms{};  ///< The optional terms that the study lists.

  std::optional<Quality> quality{};            ///< Of the fitted tests together.
  std::optional<SpecimenScatter> specimens{};  ///< Like the next two, once the fit is assessed.
  std::optional<Sampling> sampling{};
  Draws draws{};
  std::vector<Doubt> doubts{};  ///< Found anew whenever a run is read, whichever version stored it.
  std::optional<PlausibleMisfit> plausible_fit{};
  /// The standard deviation of the model's misfit at any condition, as a fraction of the response. Every band allows
  /// for it. Empty without a posterior, and in a run of version 0.2.
  std::optional<double> misfit{};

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
