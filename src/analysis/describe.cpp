#include "analysis/describe.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "analysis/quality.hpp"
#include "model/named_values.hpp"

namespace tdtfit::analysis {
namespace {

/// A variable counts as on its bound within this fraction of its range.
constexpr double bound_margin = 1e-6;

void add_parameters(Result& result, const problem::FitProblem& problem, const Eigen::VectorXd& x) {
  for (std::size_t index = 0; index < problem.settings().size(); ++index) {
    const problem::Setting& setting = problem.settings()[index];
    if (setting.off) continue;
    ParameterResult row{.min = setting.min, .max = setting.max, .name = std::string(problem.law().info[index].name)};
    const std::optional<Parameter> of_paper = find_parameter(row.name);
    if (of_paper) row.parameter = *of_paper;
    std::vector<ParameterResult>& rows = of_paper ? result.parameters : result.terms;
    if (setting.fixed()) rows.emplace_back(row).estimate = {.value = setting.min, .status = Status::fixed};
    for (int i = 0; i < problem.dimension(); ++i) {
      const problem::Variable& variable = problem.variables()[i];
      if (variable.row != index) continue;
      rows.push_back(row);
      rows.back().sample = variable.sample;
      rows.back().estimate.value = variable.value_at(x[i]);
      rows.back().on_bound = !variable.inert && std::min(x[i], 1 - x[i]) < bound_margin;
    }
  }
}

void add_test(Result& result, problem::FitProblem& problem, std::size_t index, const Eigen::VectorXd& x) {
  const Test& test = problem.study().tests[index];
  const model::Values values = problem.values_of(index, x);
  result.tests.push_back({.name = test.name,
                          .sample = test.sample,
                          .held_out = test.held_out,
                          .points = test.points.size(),
                          .rms = std::numeric_limits<double>::quiet_NaN(),
                          .parameters = model::parameters_of(values),
                          .terms = model::terms_of(values)});
  TestResult& summary = result.tests.back();
  auto at_points = problem.solver().solve(test.experiment, values, test.points);
  if (!at_points) return;
  set_model(result, problem, index, std::move(at_points->response));

  std::vector<LoadPoint> grid = fine_grid(test);
  if (auto on_grid = problem.solver().solve(test.experiment, values, grid)) {
    summary.curve = {.points = std::move(grid), .response = std::move(on_grid->response)};
  }
}

}  // namespace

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

Result describe_fit(problem::FitProblem& problem, const problem::SearchOutcome& search, const Eigen::VectorXd& x) {
  Result result{
      .starts = static_cast<int>(search.starts.size()),
      .free_parameters = static_cast<int>(std::ranges::count(problem.variables(), false, &problem::Variable::inert))};
  add_parameters(result, problem, x);
  for (const search::Minimum& start : search.starts) result.start_costs.push_back(start.cost);
  std::ranges::sort(result.start_costs);
  for (std::size_t test = 0; test < problem.study().tests.size(); ++test) add_test(result, problem, test, x);
  add_quality(result, problem.study());
  // A polish on PETSc may have led to a better fit than the search did.
  const double best = search.candidates.empty() ? result.cost : std::min(result.cost, search.candidates.front().cost);
  result.starts_at_best = search.starts_reaching(best, problem.cost_floor());
  return result;
}

std::vector<model::Values> values_of_tests(const Result& result) {
  std::vector<model::Values> values;
  values.reserve(result.tests.size());
  for (const TestResult& test : result.tests) values.push_back(model::values_of(test.parameters, test.terms));
  return values;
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
  const auto all = result.all_parameters();
  std::vector<std::size_t> rows;
  for (const problem::Variable& variable : problem.variables()) {
    const auto row = std::ranges::find_if(all, [&](const ParameterResult& candidate) {
      return candidate.name == variable.name && candidate.sample == variable.sample;
    });
    rows.push_back(row - all.begin());
  }
  return rows;
}

}  // namespace tdtfit::analysis
