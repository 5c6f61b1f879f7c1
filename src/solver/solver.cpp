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
  // A sum is finite only if each term is. std::reduce may add in any order, so no addition waits for the one before.
  return std::isfinite(std::reduce(values.begin(), values.end()));
}

}  // namespace

Outcome<Prediction> Solver::solve(const Experiment& experiment, std::span<const double> values,
                                  std::span<const LoadPoint> points, Extras extras) {
  Outcome<std::vector<Prediction>> predictions = solve_all(std::array{Case{experiment, values, points}}, extras);
  if (!predictions) return predictions.failure();
  return std::move(predictions->front());
}

Outcome<std::vector<Prediction>> Solver::solve_all(std::span<const Case> cases, Extras extras) {
  beat();
  std::vector<Posed> tests;
  tests.reserve(cases.size());
  for (const Case& one : cases) {
    Posed test{model::make_load_path(one.experiment, one.points), law_.info.completed(one.values)};
    if (auto failure = law_.info.check(test.values)) return *failure;
    test.equations = law_.bind(one.experiment, test.values, extras.derivatives);
    if (auto failure = test.equations->check(test.path)) return *failure;
    if (!one.points.empty()) tests.push_back(std::move(test));
  }

  Outcome<std::vector<Prediction>> predictions = walk(tests, extras);
  if (!predictions) return predictions;
  for (std::size_t i = 0; i < tests.size(); ++i) {
    Prediction& prediction = (*predictions)[i];
    if (!all_finite(prediction.response) || !all_finite(prediction.derivatives)) {
      return Failure{Failure::Kind::not_converged, "the solution overflowed"};
    }
    const std::vector<std::size_t>& origin = tests[i].path.origin;
    if (std::ranges::is_sorted(origin)) continue;
    restore_order(prediction.response, origin);
    restore_order(prediction.derivatives, origin);
    restore_order(prediction.fields, origin);
  }
  for (std::size_t i = 0; i < cases.size(); ++i) {
    if (cases[i].points.empty()) predictions->emplace(predictions->begin() + static_cast<std::ptrdiff_t>(i));
  }
  return predictions;
}

std::string_view name_of(SolverKind kind) { return kind_names.at(static_cast<std::size_t>(kind)); }

std::optional<SolverKind> find_solver_kind(std::string_view name) {
  const auto* found = std::find(kind_names.begin(), kind_names.end(), name);
  if (found == kind_names.end()) return std::nullopt;
  return static_cast<SolverKind>(found - kind_names.begin());
}

}  // namespace tdtfit::solver
