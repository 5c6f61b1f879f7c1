#include "fit/snapshots.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "solver/solver.hpp"

namespace tdtfit::fit {
namespace {

using parallel::Numbers;

/// Enough for a picture, and few enough to keep a checkpoint of many tests small.
constexpr int picture_nodes = 160;

constexpr std::array columns = {&RadialFields::radius, &RadialFields::tau,  &RadialFields::tau_Y,
                                &RadialFields::tau_B,  &RadialFields::beta, &RadialFields::rho,
                                &RadialFields::rho_g,  &RadialFields::chi,  &RadialFields::temperature};

/// The measured points that first pass some fractions of the whole travel.
std::vector<LoadPoint> points_to_show(const Test& test) {
  if (test.experiment.kind != TestKind::torsion || test.points.empty()) return {};
  std::vector<double> travel{std::abs(test.points.front().load)};
  for (std::size_t i = 1; i < test.points.size(); ++i) {
    travel.push_back(travel.back() + std::abs(test.points[i].load - test.points[i - 1].load));
  }
  std::vector<LoadPoint> points;
  for (const double fraction : {0.1, 0.4, 0.7, 1.0}) {
    const auto place = std::ranges::lower_bound(travel, fraction * travel.back()) - travel.begin();
    const LoadPoint& point = test.points[static_cast<std::size_t>(place)];
    if (points.empty() || points.back() != point) points.push_back(point);
  }
  return points;
}

Numbers pack(const std::vector<RadialFields>& all) {
  Numbers numbers;
  for (const RadialFields& fields : all) {
    for (const auto column : columns) numbers.insert(numbers.end(), (fields.*column).begin(), (fields.*column).end());
  }
  return numbers;
}

std::vector<Snapshot> unpack_snapshots(const Numbers& numbers, const std::vector<LoadPoint>& points) {
  if (numbers.empty()) return {};
  const auto nodes = static_cast<std::ptrdiff_t>(numbers.size() / points.size() / columns.size());
  std::vector<Snapshot> snapshots;
  auto next = numbers.begin();
  for (const LoadPoint& point : points) {
    Snapshot& snapshot = snapshots.emplace_back(Snapshot{.point = point});
    for (const auto column : columns) {
      (snapshot.fields.*column).assign(next, next + nodes);
      next += nodes;
    }
  }
  return snapshots;
}

}  // namespace

void add_snapshots(Result& result, const Study& study, const std::vector<model::Values>& values, SolverOptions options,
                   parallel::TaskRunner& runner) {
  if (options.scheme == Scheme::graded) options.nodes = picture_nodes;
  const auto solver = solver::make_solver(options, [&runner] { runner.heartbeat(); });
  const auto solve = [&](std::size_t id, const Numbers& input) {
    const std::vector<LoadPoint> points = points_to_show(study.tests[id]);
    if (points.empty()) return Numbers{};
    const auto solution = solver->solve(study.tests[id].experiment, input, points, {.fields = true});
    return solution ? pack(solution->fields) : Numbers{};
  };

  const std::vector<Numbers> outputs = runner.run("fields", values, solve);
  for (std::size_t id = 0; id < outputs.size(); ++id) {
    result.tests[id].snapshots = unpack_snapshots(outputs[id], points_to_show(study.tests[id]));
  }
}

}  // namespace tdtfit::fit
