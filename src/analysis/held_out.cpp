#include "analysis/held_out.hpp"

#include <optional>
#include <utility>

#include "analysis/derived/bands.hpp"
#include "analysis/describe.hpp"
#include "analysis/posterior/stored.hpp"
#include "analysis/quality.hpp"

namespace tdtfit::analysis {
namespace {

/// False if the result has no plausible set, or that has no solution either.
bool use_plausible_set(Result& result, problem::FitProblem& problem, std::size_t index) {
  const Test& test = problem.study().tests[index];
  TestResult& predicted = result.tests[index];
  const std::optional<Eigen::VectorXd> x = plausible_point(result, problem);
  if (!x || predicted.curve.plausible.empty()) return false;
  auto at_points = problem.solver().solve(test.experiment, problem.values_of(index, *x), test.points);
  if (!at_points) return false;
  set_model(result, problem, index, std::move(at_points->response));
  predicted.curve.response = predicted.curve.plausible;
  predicted.from_plausible_set = true;
  add_quality(result, problem.study());
  return true;
}

}  // namespace

void add_missing_grids(Result& result, const Study& study) {
  for (std::size_t index = 0; index < study.tests.size(); ++index) {
    Curve& curve = result.tests[index].curve;
    if (!study.tests[index].fitted() && curve.points.empty()) curve.points = fine_grid(study.tests[index]);
  }
}

std::vector<PredictionFinding> choose_predictions(Result& result, problem::FitProblem& problem) {
  using enum PredictionFinding::Kind;
  const std::vector<model::Values> best = values_of_tests(result);
  std::vector<PredictionFinding> findings;
  for (std::size_t index = 0; index < result.tests.size(); ++index) {
    const Test& test = problem.study().tests[index];
    if (test.fitted()) continue;
    Curve& curve = result.tests[index].curve;
    PredictionFinding finding{.test = index};
    if (!curve.response.empty()) {
      finding.kind = outside_band;
      finding.departure = departure_from_band(curve.response, curve.lower, curve.upper);
      if (finding.departure == 0) continue;
    } else if (const std::vector<LoadPoint> grid = fine_grid(test); grid.empty()) {
      finding.kind = no_end;
    } else if (const auto outcome = problem.solver().solve(test.experiment, best[index], grid); !outcome) {
      finding.failure = outcome.failure().message;
    }
    if (!use_plausible_set(result, problem, index) && curve.response.empty()) curve = {};
    findings.push_back(std::move(finding));
  }
  return findings;
}

std::vector<model::Values> values_of_curves(const Result& result, const problem::FitProblem& problem) {
  std::vector<model::Values> values = values_of_tests(result);
  for (std::size_t index = 0; index < values.size(); ++index) {
    if (!result.tests[index].from_plausible_set) continue;
    values[index] = problem.values_of(index, plausible_point(result, problem).value());
  }
  return values;
}

}  // namespace tdtfit::analysis
