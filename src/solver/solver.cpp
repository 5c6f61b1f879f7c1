#include "solver/solver.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "model/laws/tdt.hpp"
#include "model/named_values.hpp"

namespace tdtfit::solver {
namespace {

constexpr std::array<std::string_view, 3> kind_names = {"fast", "bdf", "arkimex"};

template <class T>
void restore_order(std::vector<T>& items, const std::vector<std::size_t>& origin) {
  std::vector<T> ordered(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) ordered[origin[i]] = std::move(items[i]);
  items = std::move(ordered);
}

bool all_finite(const Solution& solution) {
  double sum = 0;
  for (const double value : solution.response) sum += value;
  for (const Parameters& row : solution.derivatives) {
    double row_sum = 0;
    for (const double value : row) row_sum += value;
    sum += row_sum;
  }
  return std::isfinite(sum);
}

}  // namespace

Outcome<Solution> Solver::solve(const Experiment& experiment, const Parameters& parameters,
                                std::span<const LoadPoint> points, Extras extras) {
  beat();
  const model::LoadPath path = model::make_load_path(experiment, points);
  if (auto failure = model::check_feasible(experiment, parameters, path)) return *failure;
  if (points.empty()) return Solution{};

  Outcome<Solution> solution = walk(experiment, parameters, path, extras);
  if (!solution) return solution;
  if (!all_finite(*solution)) return Failure{Failure::Kind::not_converged, "the solution overflowed"};
  if (!std::is_sorted(path.origin.begin(), path.origin.end())) {
    restore_order(solution->response, path.origin);
    restore_order(solution->derivatives, path.origin);
    restore_order(solution->fields, path.origin);
  }
  return solution;
}

Outcome<Prediction> Solver::solve(const Experiment& experiment, std::span<const double> values,
                                  std::span<const LoadPoint> points, Extras extras) {
  const model::Values all = model::tdt_info().completed(values);
  if (experiment.adiabatic || !model::terms_of(all).empty()) throw InputError("the solvers have no optional terms");
  Outcome<Solution> solution = solve(experiment, model::parameters_of(all), points, extras);
  if (!solution) return solution.failure();
  Prediction prediction{std::move(solution->response), {}, std::move(solution->fields)};
  prediction.derivatives.resize(solution->derivatives.size() * all.size());
  for (std::size_t i = 0; i < solution->derivatives.size(); ++i) {
    std::ranges::copy(solution->derivatives[i], &prediction.derivatives[i * all.size()]);
  }
  return prediction;
}

std::string_view name_of(SolverKind kind) { return kind_names.at(static_cast<std::size_t>(kind)); }

std::optional<SolverKind> find_solver_kind(std::string_view name) {
  const auto* found = std::find(kind_names.begin(), kind_names.end(), name);
  if (found == kind_names.end()) return std::nullopt;
  return static_cast<SolverKind>(found - kind_names.begin());
}

}  // namespace tdtfit::solver
