#include "analysis/describe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace tdtfit::analysis {
namespace {

/// A grid as far as the data go. It crowds the start of each segment, where the metal yields.
std::vector<LoadPoint> fine_grid(const Test& test) {
  const std::vector<Segment>& program = test.experiment.program;
  const std::size_t segments = test.points.empty() ? program.size() : test.points.back().segment + 1;
  const int count = std::max(24, 160 / static_cast<int>(std::max<std::size_t>(segments, 1)));
  std::vector<LoadPoint> grid;
  double start = 0;
  for (std::size_t segment = 0; segment < segments; ++segment) {
    const bool ends_with_data = segment + 1 == segments && !test.points.empty();
    const double end = ends_with_data ? test.points.back().load : program[segment].end;
    if (!std::isfinite(end)) break;
    for (int i = segment == 0 ? 0 : 1; i < count; ++i) {
      grid.push_back({segment, start + (end - start) * std::pow(static_cast<double>(i) / count, 3)});
    }
    grid.push_back({segment, end});
    start = end;
  }
  return grid;
}

std::vector<ParameterResult> describe_parameters(const problem::FitProblem& problem, const Eigen::VectorXd& x) {
  std::vector<ParameterResult> rows;
  for (const ParameterInfo& info : parameter_table) {
    const ParameterSetting& setting = problem.study().parameters[info.id];
    const ParameterResult row{.parameter = info.id, .min = setting.min, .max = setting.max};
    if (setting.fixed()) rows.emplace_back(row).estimate = {.value = setting.min, .status = Status::fixed};
    for (int i = 0; i < problem.dimension(); ++i) {
      const problem::Variable& variable = problem.variables()[i];
      if (variable.parameter != info.id) continue;
      rows.push_back(row);
      rows.back().sample = variable.sample;
      rows.back().estimate.value = variable.value_at(x[i]);
      rows.back().on_bound = !variable.inert && std::min(x[i], 1 - x[i]) < 1e-6;
    }
  }
  return rows;
}

void add_test(Result& result, problem::FitProblem& problem, std::size_t index, const Eigen::VectorXd& x) {
  const Test& test = problem.study().tests[index];
  result.tests.push_back({.name = test.name,
                          .sample = test.sample,
                          .held_out = test.held_out,
                          .points = test.points.size(),
                          .rms = std::numeric_limits<double>::quiet_NaN(),
                          .parameters = problem.parameters_of(index, x)});
  TestResult& summary = result.tests.back();
  Outcome<Solution> at_points = problem.solver().solve(test.experiment, summary.parameters, test.points);
  if (!at_points) {
    result.warnings.push_back(fmt::format("Test {} cannot be predicted: {}.", test.name, at_points.failure().message));
    return;
  }
  set_model(result, problem, index, std::move(at_points->response));

  std::vector<LoadPoint> grid = fine_grid(test);
  if (Outcome<Solution> on_grid = problem.solver().solve(test.experiment, summary.parameters, grid)) {
    summary.curve = {.points = std::move(grid), .response = std::move(on_grid->response)};
  }
}

}  // namespace

Result describe_fit(problem::FitProblem& problem, const problem::SearchOutcome& search, const Eigen::VectorXd& x) {
  Result result{.starts = static_cast<int>(search.starts.size()),
                .starts_at_best = search.starts_at_best,
                .parameters = describe_parameters(problem, x),
                .free_parameters = problem.dimension()};
  for (const search::Minimum& start : search.starts) result.start_costs.push_back(start.cost);
  std::ranges::sort(result.start_costs);
  for (std::size_t test = 0; test < problem.study().tests.size(); ++test) add_test(result, problem, test, x);
  return result;
}

void set_model(Result& result, const problem::FitProblem& problem, std::size_t test, std::vector<double> response) {
  const std::vector<double>& measured = problem.study().tests[test].measured;
  double squares = 0;
  for (std::size_t i = 0; i < measured.size(); ++i) squares += std::pow(response[i] - measured[i], 2);
  if (!measured.empty()) result.tests[test].rms = std::sqrt(squares / static_cast<double>(measured.size()));
  result.tests[test].model = std::move(response);

  result.cost = 0;
  for (const std::size_t fitted : problem.fitted_tests()) {
    if (fitted >= result.tests.size()) break;
    result.cost += std::pow(result.tests[fitted].rms, 2) * problem.weights(fitted).squaredNorm();
  }
}

std::vector<std::size_t> parameter_rows(const problem::FitProblem& problem, const Result& result) {
  std::vector<std::size_t> rows;
  for (const problem::Variable& variable : problem.variables()) {
    const auto row = std::ranges::find_if(result.parameters, [&](const ParameterResult& candidate) {
      return candidate.parameter == variable.parameter && candidate.sample == variable.sample;
    });
    rows.push_back(row - result.parameters.begin());
  }
  return rows;
}

}  // namespace tdtfit::analysis
