#include "fit/confirm.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "analysis/describe.hpp"
#include "problem/search_stage.hpp"
#include "report/findings.hpp"

namespace tdtfit::fit {
namespace {

using parallel::Numbers;
using Vector = Eigen::Map<const Eigen::VectorXd>;

/// The solvers agree far too well for a candidate to win that is worse than the best by more than this factor.
constexpr double contending = 1.02;

constexpr int polish_evaluations = 20;

SolverKind other_than(SolverKind kind) { return kind == SolverKind::bdf ? SolverKind::arkimex : SolverKind::bdf; }

SolverOptions with_kind(SolverOptions options, SolverKind kind) {
  options.kind = kind;
  return options;
}

Vector view(const Numbers& numbers) { return {numbers.data(), std::ssize(numbers)}; }

double difference_over_peak(const Numbers& response, const Outcome<solver::Prediction>& fast) {
  if (!fast) return std::numeric_limits<double>::infinity();
  const double difference = (view(response) - view(fast->response)).lpNorm<Eigen::Infinity>();
  return difference > 0 ? difference / view(response).lpNorm<Eigen::Infinity>() : 0;
}

Numbers pack(DaeCurve curve) {
  curve.response.insert(curve.response.begin(), {static_cast<double>(curve.solver), curve.difference});
  return std::move(curve.response);
}

std::optional<DaeCurve> unpack_curve(const Numbers& numbers) {
  if (numbers.empty()) return std::nullopt;
  return DaeCurve{static_cast<SolverKind>(numbers[0]), numbers[1], {numbers.begin() + 2, numbers.end()}};
}

std::vector<std::size_t> predicted_tests(const Study& study) {
  std::vector<std::size_t> tests;
  for (std::size_t i = 0; i < study.tests.size(); ++i) {
    if (study.tests[i].held_out && !study.tests[i].points.empty()) tests.push_back(i);
  }
  return tests;
}

}  // namespace

Confirmer::Confirmer(problem::FitProblem& fast, const SolverOptions& search, parallel::TaskRunner& runner)
    : fast_(fast),
      options_(search.kind == SolverKind::fast ? with_kind(search, SolverKind::bdf) : search),
      searched_on_petsc_(search.kind != SolverKind::fast),
      runner_(runner),
      dae_(fast.study(), options_, [&runner] { runner.heartbeat(); }),
      fallback_(
          solver::make_solver(with_kind(options_, other_than(options_.kind)), [&runner] { runner.heartbeat(); })) {}

ConfirmedFit Confirmer::confirm(const std::vector<search::Minimum>& candidates, const std::string& stage,
                                Polish polish) {
  std::vector<ConfirmedFit> best{best_of(candidates, stage)};
  if (polish == Polish::if_needed && cost_of(best[0]) && difference_of(best[0]) > options_.accuracy) {
    best[0] = polished(best[0], stage + "/polish");
  }
  const std::vector<std::size_t> held_out = predicted_tests(fast_.study());
  if (!held_out.empty()) solve_all(best, held_out, stage + "/predict");
  return std::move(best[0]);
}

Numbers Confirmer::solve(std::size_t test, const Eigen::VectorXd& x) {
  const Test& data = fast_.study().tests[test];
  const model::Values values = fast_.values_of(test, x);
  const auto solve_on = [&](solver::Solver& solver) { return solver.solve(data.experiment, values, data.points); };

  SolverKind kind = options_.kind;
  Outcome<solver::Prediction> solution = solve_on(dae_.solver());
  if (!solution) {
    kind = other_than(kind);
    solution = solve_on(*fallback_);
  }
  if (!solution) return {};
  const double difference = difference_over_peak(solution->response, solve_on(fast_.solver()));
  return pack({kind, difference, std::move(solution->response)});
}

void Confirmer::solve_all(std::vector<ConfirmedFit>& fits, const std::vector<std::size_t>& tests,
                          const std::string& stage) {
  std::vector<Numbers> inputs;
  for (const ConfirmedFit& fit : fits) {
    inputs.insert(inputs.end(), tests.size(), Numbers(fit.x.data(), fit.x.data() + fit.x.size()));
  }
  const std::vector<Numbers> outputs = runner_.run(
      stage, inputs, [&](std::size_t id, const Numbers& x) { return solve(tests[id % tests.size()], view(x)); });
  for (std::size_t id = 0; id < outputs.size(); ++id) {
    ConfirmedFit& fit = fits[id / tests.size()];
    fit.curves.resize(fast_.study().tests.size());
    fit.curves[tests[id % tests.size()]] = unpack_curve(outputs[id]);
  }
}

/// If PETSc solves none of those in contention, the best stands unconfirmed.
ConfirmedFit Confirmer::best_of(const std::vector<search::Minimum>& candidates, const std::string& stage) {
  std::vector<ConfirmedFit> fits;
  for (const search::Minimum& candidate : candidates) {
    if (candidate.cost <= contending * candidates.front().cost + fast_.cost_floor()) fits.push_back({candidate.x});
  }
  solve_all(fits, fast_.fitted_tests(), stage);
  return *std::ranges::min_element(fits, {}, [&](const ConfirmedFit& fit) {
    return cost_of(fit).value_or(std::numeric_limits<double>::infinity());
  });
}

ConfirmedFit Confirmer::polished(const ConfirmedFit& fit, const std::string& stage) {
  if (searched_on_petsc_) return fit;
  const auto descend = [&](std::size_t /*id*/, const Numbers& x) {
    return problem::pack(search::descend(dae_, view(x), {.max_evaluations = polish_evaluations}));
  };
  const Numbers start(fit.x.data(), fit.x.data() + fit.x.size());
  const search::Minimum minimum = problem::unpack_minimum(runner_.run(stage, {start}, descend).front());
  if (!std::isfinite(minimum.cost)) return fit;

  // The assessment runs on the fast solver, so it too must have a solution there.
  ConfirmedFit better = best_of({minimum}, stage + "/solve");
  if (!cost_of(better) || !std::isfinite(difference_of(better))) return fit;
  better.polished_from = difference_of(fit);
  return better;
}

std::optional<double> Confirmer::cost_of(const ConfirmedFit& fit) const {
  double cost = 0;
  for (const std::size_t test : fast_.fitted_tests()) {
    if (!fit.curves[test]) return std::nullopt;
    const Eigen::VectorXd misfit = view(fit.curves[test]->response) - view(fast_.study().tests[test].measured);
    cost += misfit.cwiseProduct(fast_.weights(test)).squaredNorm();
  }
  return cost;
}

double Confirmer::difference_of(const ConfirmedFit& fit) const {
  double largest = 0;
  for (const std::size_t test : fast_.fitted_tests()) {
    if (fit.curves[test]) largest = std::max(largest, fit.curves[test]->difference);
  }
  return largest;
}

void Confirmer::report(const ConfirmedFit& fit, Result& result) const {
  for (std::size_t test = 0; test < fit.curves.size(); ++test) {
    const std::optional<DaeCurve>& curve = fit.curves[test];
    const std::string& name = result.tests[test].name;
    if (curve) analysis::set_model(result, fast_, test, curve->response);
    if (curve && curve->solver != options_.kind) {
      result.warnings.push_back(report::other_method_warning(name, curve->solver, options_.kind));
    } else if (!curve && !result.tests[test].model.empty()) {
      result.warnings.push_back(report::unconfirmed_warning(name));
    }
  }
  if (!cost_of(fit)) return;

  const double difference = fit.polished_from.value_or(difference_of(fit));
  result.confirmation = {options_.kind, options_.nodes, difference, fit.polished_from.has_value()};
  if (difference <= options_.accuracy) return;
  result.warnings.push_back(report::disagreement_warning(*result.confirmation, options_.accuracy));
}

}  // namespace tdtfit::fit
