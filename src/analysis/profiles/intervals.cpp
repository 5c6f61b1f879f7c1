#include "analysis/profiles/intervals.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <utility>

#include "analysis/profiles/profile.hpp"
#include "problem/search_stage.hpp"

namespace tdtfit::analysis {
namespace {

using Eigen::VectorXd;

/// Limits that are more than a factor of ten apart do not determine a value.
constexpr double widest_determined = std::numbers::ln10;

/// A pin that aims at a bound may end this share of the range beyond it.
constexpr double beyond_bound = 0.01;

/// The deviance of a good fit is about its number of bins, so this settles it to a small part of the threshold.
const search::DescentOptions to_optimum{.max_evaluations = 150, .cost_tolerance = 2e-4};

/// One side of one variable's profile.
struct SideTask {
  int variable;
  int direction;
  Side side;
  const SideTask* leader = nullptr;  ///< The same side of the same parameter, for the first sample that has one.
};

std::vector<ProfilePoint> points_of(const problem::Variable& variable, double best, const Side& below,
                                    const Side& above) {
  std::vector<ProfilePoint> points = {{.value = best}};
  for (const Side* side : {&below, &above}) {
    for (const auto& [coordinate, rise] : side->points) {
      const double place = variable.place_of(std::exp(coordinate));
      if (place > -beyond_bound && place < 1 + beyond_bound)
        points.push_back({variable.value_at(std::max(place, 0.0)), rise});
    }
  }
  std::ranges::stable_sort(points, {}, &ProfilePoint::value);
  return points;
}

Verdict verdict_on(const problem::Variable& variable, double value, double most_likely, const Side& below,
                   const Side& above) {
  Verdict verdict{.estimate = {.value = value}, .profile = points_of(variable, most_likely, below, above)};
  auto& [estimate, finding, profile] = verdict;
  finding.below = below.end;
  finding.above = above.end;
  if (below.closed() && above.closed() && above.limit - below.limit > widest_determined) {
    finding.loose = {std::exp(below.limit), std::exp(above.limit)};
    return verdict;
  }
  if (below.closed()) estimate.lower = std::exp(below.limit);
  if (above.closed()) estimate.upper = std::exp(above.limit);
  finding.misses_value = value < estimate.lower.value_or(value) || value > estimate.upper.value_or(value);
  if (estimate.lower) estimate.status = estimate.upper ? Status::determined : Status::lower_limit;
  if (!estimate.lower && estimate.upper) estimate.status = Status::upper_limit;
  return verdict;
}

}  // namespace

Profiles run_profiles(Deviance& deviance, const VectorXd& best_fit, std::vector<VectorXd> starts,
                      parallel::TaskRunner& runner, const std::string& stage) {
  starts.push_back(best_fit);
  const auto minima = problem::descend_from(deviance, starts, to_optimum, runner, stage + "/likeliest");
  Profiles profiles{.optimum = Optimum(deviance, minima.front().x)};
  const Optimum& optimum = profiles.optimum;
  std::vector<AcceptableFit> acceptable;
  for (const search::Minimum& minimum : minima) {
    const double rise = (minimum.cost - optimum.cost) / threshold;
    if (rise < 1) acceptable.push_back({minimum.x, rise});
  }

  const std::vector<problem::Variable>& variables = deviance.problem().variables();
  std::vector<SideTask> tasks;
  for (int i = 0; i < deviance.dimension(); ++i) {
    if (!variables[i].inert) tasks.insert(tasks.end(), {{i, -1}, {i, 1}});
  }
  std::vector<SideTask*> leaders;
  std::vector<SideTask*> followers;
  for (SideTask& task : tasks) {
    const auto leader = std::ranges::find_if(leaders, [&](const SideTask* other) {
      return other->direction == task.direction && variables[other->variable].row == variables[task.variable].row;
    });
    if (leader != leaders.end()) task.leader = *leader;
    (task.leader != nullptr ? followers : leaders).push_back(&task);
  }

  // All that a task starts from was settled by the stages before, so it needs no input.
  const auto run_sides = [&](const char* name, const std::vector<SideTask*>& some,
                             const std::function<Side(Profiler&, const SideTask&)>& work) {
    if (some.empty()) return;
    const auto task = [&](std::size_t id, const parallel::Numbers& /*input*/) {
      Profiler profiler(deviance, optimum, some[id]->variable, [&runner] { runner.heartbeat(); });
      Side side = work(profiler, *some[id]);
      if (&some != &leaders) side.trail.clear();
      return pack(side);
    };
    const auto outputs = runner.run(stage + name, std::vector<parallel::Numbers>(some.size()), task);
    for (std::size_t id = 0; id < some.size(); ++id) some[id]->side = unpack_side(outputs[id]);
  };
  run_sides("/sides", leaders,
            [](Profiler& profiler, const SideTask& task) { return follow_profile(profiler, task.direction); });
  run_sides("/other-samples", followers, [](Profiler& profiler, const SideTask& task) {
    return follow_profile(profiler, task.direction, task.leader->side.trail);
  });
  std::vector<SideTask*> closed;
  for (SideTask& task : tasks) {
    acceptable.push_back(task.side.farthest);
    if (task.side.closed()) closed.push_back(&task);
  }
  run_sides("/restarts", closed, [&](Profiler& profiler, const SideTask& task) {
    return restart_profile(profiler, task.direction, task.side, acceptable);
  });

  auto task = tasks.begin();
  for (int i = 0; i < deviance.dimension(); ++i) {
    const double value = variables[i].value_at(best_fit[i]);
    if (variables[i].inert) {
      profiles.verdicts.push_back({.estimate = {.value = value}, .finding = {.inert = true}});
      continue;
    }
    profiles.verdicts.push_back(
        verdict_on(variables[i], value, variables[i].value_at(optimum.x[i]), task[0].side, task[1].side));
    task += 2;
  }
  return profiles;
}

}  // namespace tdtfit::analysis
