#include "analysis/quality.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/derived/derived.hpp"
#include "model/specimen/specimen.hpp"
#include "problem/conditions.hpp"
#include "problem/weights.hpp"

namespace tdtfit::analysis {
namespace {

/// Data that lie this many times above the elastic line cannot be reached, whatever the parameters.
constexpr double above_elastic = 1.3;

/// Data that reach half their peak this many times later than a sharp yield would, but in a straight line, are elastic
/// with too low a slope. Straight means that a quarter of the peak is reached after at least this share of that load.
constexpr double slow_rise = 3;
constexpr double straight = 0.4;

/// A curve that ends this share below its peak has necked or broken.
constexpr double collapse = 0.2;

/// A fall of this share of the peak shows in a plot, and is far beyond the solver's error.
constexpr double visible_softening = 0.003;
constexpr int softening_points = 40;

bool reverses(const Test& test) {
  const std::vector<Segment>& program = test.experiment.program;
  for (std::size_t i = 1; i <= test.points.back().segment; ++i) {
    if ((program[i].end - program[i - 1].end) * program[0].end < 0) return true;
  }
  return false;
}

/// The load at which the response first reaches this share of its peak.
double load_at(const Test& test, double share) {
  const double level = share * problem::peak_response(test);
  const auto first = std::ranges::find_if(test.measured, [&](double value) { return std::abs(value) >= level; });
  return std::abs(test.points[first - test.measured.begin()].load);
}

/// Whether the model would fit fairly if it could be scaled to this test alone.
bool fits_when_scaled(const Test& test, const TestResult& fitted) {
  const auto dot = [](const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  const double along = dot(fitted.model, test.measured);
  const double left = dot(test.measured, test.measured) - along * along / dot(fitted.model, fitted.model);
  const double allowed = 0.5 * fair_misfit * problem::peak_response(test);
  return along > 0 && left < allowed * allowed * static_cast<double>(test.measured.size());
}

/// How far the stress of the first loading falls from its peak, as a share of that.
double softening_of(const MaterialPoint& point, solver::Solver& solver, const model::Values& values) {
  std::vector<double> strains;
  for (int i = 1; i <= softening_points; ++i) {
    strains.push_back(point.last_strain() * std::pow(static_cast<double>(i) / softening_points, 3));
  }
  const auto stresses = point.last_strain() > 0 ? point.stresses(solver, values, strains) : std::nullopt;
  return stresses ? 1 - stresses->back() / std::ranges::max(*stresses) : 0;
}

}  // namespace

double misfit_of(const Test& test, const TestResult& fitted) {
  return fitted.rms > 0 ? fitted.rms / problem::peak_response(test) : fitted.rms;
}

double plausible_misfit_of(const Test& test, const TestResult& fitted) {
  const double rms = fitted.plausible.value().rms;
  return rms > 0 ? rms / problem::peak_response(test) : rms;
}

double misfit_of(const Study& study, const Result& result) {
  double squares = 0;
  for (std::size_t i = 0; i < study.tests.size(); ++i) {
    if (study.tests[i].fitted()) squares += std::pow(misfit_of(study.tests[i], result.tests[i]), 2);
  }
  return std::sqrt(squares / static_cast<double>(std::ranges::count_if(study.tests, &Test::fitted)));
}

Quality grade(double misfit) {
  if (misfit <= good_misfit) return Quality::good;
  return misfit <= fair_misfit ? Quality::fair : Quality::poor;
}

void add_quality(Result& result, const Study& study) {
  for (std::size_t i = 0; i < study.tests.size(); ++i) {
    if (!result.tests[i].model.empty()) result.tests[i].quality = grade(misfit_of(study.tests[i], result.tests[i]));
  }
  result.quality = grade(misfit_of(study, result));
  for (const problem::Condition& condition : problem::conditions_of(study)) {
    for (const std::size_t i : condition.tests) {
      result.tests[i].condition = condition.name;
      result.tests[i].temperature = study.tests[i].experiment.temperature;
    }
  }
  double squares = 0;
  for (std::size_t i = 0; i < study.tests.size(); ++i) {
    if (!study.tests[i].fitted()) continue;
    if (!result.tests[i].plausible) return;
    squares += std::pow(plausible_misfit_of(study.tests[i], result.tests[i]), 2);
  }
  const auto count = static_cast<double>(std::ranges::count_if(study.tests, &Test::fitted));
  result.plausible_fit = {std::sqrt(squares / count), misfit_of(study, result)};
}

bool is_sound(const Result& result) {
  return result.quality != Quality::poor && (!result.sampling || result.sampling->converged);
}

bool is_withheld(const DerivedResult& row, const Study& study, const Result& result) {
  const auto test = std::ranges::find(study.tests, row.test, &Test::name);
  // Version 0.2, which stored no misfit, took these from the posterior too.
  const bool measured = (row.name == proof_stress || row.name == flow_stress) && result.misfit &&
                        test != study.tests.end() && test->experiment.kind == TestKind::uniaxial;
  return measured ? result.quality == Quality::poor : !is_sound(result);
}

void withhold_verdicts(const Study& study, Result& result) {
  const auto withhold = [](Estimate& estimate) {
    if (estimate.status != Status::fixed) estimate = {.value = estimate.value, .note = estimate.note};
  };
  if (is_sound(result)) return;
  for (DerivedResult& row : result.derived) {
    if (is_withheld(row, study, result)) withhold(row.estimate);
  }
  if (result.quality != Quality::poor) return;
  for (ParameterResult& row : result.all_parameters()) withhold(row.estimate);
  result.determined_combinations = 0;
  result.trade_offs.clear();
}

PoorFitCause likely_cause(const Study& study, const Result& result, std::size_t test) {
  using enum PoorFitCause;
  const Test& data = study.tests[test];
  const double half_peak = 0.5 * problem::peak_response(data);
  const double elastic_load = half_peak / model::elastic_slope(data.experiment);
  const double load = load_at(data, 0.5);
  if (above_elastic * load < elastic_load) return too_stiff;
  if (reverses(data)) return reversal;
  if (data.measured.back() * data.points.back().load < 0) return opposite_signs;
  if (std::abs(data.measured.back()) < (1 - collapse) * 2 * half_peak) return falling_curve;
  if (fits_when_scaled(data, result.tests[test]) && std::ranges::count_if(study.tests, &Test::fitted) > 1) {
    return tests_disagree;
  }
  const auto is_held = [](const ParameterResult& row) {
    return row.estimate.status == Status::fixed && row.name != "k0" && row.name != "k1";
  };
  if (std::ranges::any_of(result.all_parameters(), is_held)) return held_parameters;
  const bool from_zero = std::abs(data.measured.front()) < 0.5 * half_peak;
  if (from_zero && load > slow_rise * elastic_load && load_at(data, 0.25) > straight * load) return too_soft;
  return unknown;
}

bool softens_by_ordering(problem::FitProblem& problem, const Eigen::VectorXd& x) {
  const auto initial = problem.law().info.find("chi_i");
  const auto steady = problem.law().info.find("chi0");
  if (!initial || !steady) return false;
  return std::ranges::any_of(problem.fitted_tests(), [&](std::size_t test) {
    model::Values values = problem.values_of(test, x);
    if (values[*initial] <= values[*steady]) return false;
    const MaterialPoint point(problem.study().tests[test]);
    const double softening = softening_of(point, problem.solver(), values);
    values[*steady] = values[*initial];
    return softening > visible_softening && softening_of(point, problem.solver(), values) < visible_softening;
  });
}

}  // namespace tdtfit::analysis
