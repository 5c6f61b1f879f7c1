#include "analysis/compare/compare.hpp"

#include <cmath>
#include <limits>

#include "analysis/assess.hpp"
#include "analysis/compare/pairs.hpp"
#include "analysis/compare/quantities.hpp"
#include "analysis/describe.hpp"
#include "analysis/quality.hpp"
#include "problem/weights.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::analysis {
namespace {

/// The RMS residual of a run's fitted tests over their peaks, with each test counting the same.
double misfit(solver::Solver& solver, const Study& study, const std::vector<model::Values>& values) {
  double sum = 0;
  int count = 0;
  for (std::size_t index = 0; index < study.tests.size(); ++index) {
    const Test& test = study.tests[index];
    if (!test.fitted()) continue;
    const auto solution = solver.solve(test.experiment, values[index], test.points);
    if (!solution) return std::numeric_limits<double>::quiet_NaN();
    double squares = 0;
    for (std::size_t i = 0; i < test.measured.size(); ++i) {
      squares += std::pow(solution->response[i] - test.measured[i], 2);
    }
    sum += squares / (static_cast<double>(test.measured.size()) * std::pow(problem::peak_response(test), 2));
    ++count;
  }
  return std::sqrt(sum / count);
}

std::vector<std::vector<double>> cross_predict(const std::vector<Run>& runs, parallel::TaskRunner& runner) {
  const auto predict_all = [&](std::size_t source, const parallel::Numbers& /*input*/) {
    const auto solver = solver::make_solver({}, [&] { runner.heartbeat(); });
    const std::vector<model::Values> own = values_of_tests(runs[source].result.value());
    std::vector<model::Values> fitted;
    for (std::size_t test = 0; test < own.size(); ++test) {
      if (!runs[source].study.tests[test].held_out) fitted.push_back(own[test]);
    }
    const model::Values typical = geometric_mean(fitted);
    parallel::Numbers row;
    for (const Run& target : runs) {
      const bool is_source = &target == &runs[source];
      row.push_back(misfit(*solver, target.study, is_source ? own : std::vector(target.study.tests.size(), typical)));
    }
    return row;
  };
  return runner.run("compare/predict", std::vector<parallel::Numbers>(runs.size()), predict_all);
}

}  // namespace

Comparison compare(std::vector<Run>& runs, const std::vector<std::string>& names, std::optional<double> scatter,
                   parallel::TaskRunner& runner) {
  std::vector<Subject> subjects;
  Comparison comparison{.names = names};
  for (std::size_t i = 0; i < runs.size(); ++i) {
    Result& result = runs[i].result.value();
    problem::FitProblem problem(runs[i].study, {}, [&runner] { runner.heartbeat(); });
    if (problem.failure_at(problem.place_of(values_of_tests(result)))) {
      throw InputError(names[i] +
                       ": the fast solver has no solution at the parameters of this run; fit it again with --solver "
                       "fast, or leave it out");
    }
    ensure_posterior(result, problem, runner, "compare/run-" + std::to_string(i + 1));
    withhold_verdicts(runs[i].study, result);
    comparison.scatters.push_back(subjects.emplace_back(subject_of(runs[i], scatter)).scatter);
  }
  comparison.quantities = compare_quantities(runs, subjects);
  comparison.pairs = compare_pairs(subjects, comparison.quantities, runner);
  comparison.groups = groups_of(comparison.pairs, runs.size());
  comparison.predictions = cross_predict(runs, runner);
  return comparison;
}

}  // namespace tdtfit::analysis
