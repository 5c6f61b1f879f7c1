#include "solver/solver.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace tdtfit::solver {
namespace {

constexpr std::array<std::string_view, 3> kind_names = {"fast", "bdf", "arkimex"};

/// `items` has equally many for each stop.
template <class T>
void restore_order(std::vector<T>& items, const std::vector<std::size_t>& origin) {
  const std::size_t each = items.size() / origin.size();
  std::vector<T> ordered(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) ordered[origin[i / each] * each + i % each] = std::move(items[i]);
  items = std::move(ordered);
}

bool all_finite(const std::vector<double>& values) {
  // Unlike a plain sum, this may be taken in any order, so the processor need not wait for each addition.
  return std::isfinite(std::reduce(values.begin(), values.end()));
}

}  // namespace

Outcome<Prediction> Solver::solve(const Experiment& experiment, std::span<const double> values,
                                  std::span<const LoadPoint> points, Extras extras) {
  beat();
  const model::LoadPath path = model::make_load_path(experiment, points);
  const model::Values all = law_.info.completed(values);
  if (auto failure = law_.info.check(all)) return *failure;
  const std::unique_ptr<Equations> equations = law_.bind(experiment, all, extras.derivatives);
  if (auto failure = equations->check(path)) return *failure;
  if (points.empty()) return Prediction{};

  Outcome<Prediction> prediction = walk(*equations, path, extras);
  if (!prediction) return prediction;
  if (!all_finite(prediction->response) || !all_finite(prediction->derivatives)) {
    return Failure{Failure::Kind::not_converged, "the solution overflowed"};
  }
  if (!std::is_sorted(path.origin.begin(), path.origin.end())) {
    restore_order(prediction->response, path.origin);
    restore_order(prediction->derivatives, path.origin);
    restore_order(prediction->fields, path.origin);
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
