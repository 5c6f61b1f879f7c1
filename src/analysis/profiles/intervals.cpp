#include "analysis/profiles/intervals.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace tdtfit::analysis {
namespace {

constexpr std::size_t max_acceptable_starts = 32;

/// Limits that are more than a factor of ten apart do not determine a value.
constexpr double widest_determined = std::numbers::ln10;

/// The ends of the search's starts that fit about as well as the optimum.
std::vector<AcceptableFit> acceptable_starts(const problem::SearchOutcome& search, const Optimum& optimum) {
  std::vector<AcceptableFit> acceptable;
  for (const auto* minima : {&search.candidates, &search.starts}) {
    for (const search::Minimum& minimum : *minima) {
      const double rise = (minimum.cost - optimum.cost) / optimum.typical_threshold;
      if (rise < 1) acceptable.push_back({minimum.x, rise});
    }
  }
  std::ranges::stable_sort(acceptable, {}, &AcceptableFit::rise);
  if (acceptable.size() > max_acceptable_starts) acceptable.resize(max_acceptable_starts);
  return acceptable;
}

/// A task's input must change whenever its work does. This number stands for the fits that all tasks start from, which
/// would otherwise be stored with each of them. It is FNV-1a, cut to the bits of a double.
double fingerprint(const Optimum& optimum, const std::vector<AcceptableFit>& acceptable) {
  std::uint64_t hash = 0xcbf29ce484222325;
  const auto add = [&](const Eigen::VectorXd& x) {
    for (const double value : x) {
      for (int byte = 0; byte < 8; ++byte) {
        hash = (hash ^ (std::bit_cast<std::uint64_t>(value) >> (8 * byte) & 0xff)) * 0x100000001b3;
      }
    }
  };
  add(optimum.x);
  for (const AcceptableFit& other_fit : acceptable) add(other_fit.x);
  return static_cast<double>(hash >> 11);
}

/// One side of one profile, to be filled in by a task.
struct SideTask {
  Profiler* profiler;
  const Estimand* estimand;
  int direction;
  Side* side;
};

void add_tasks(std::vector<SideTask>& tasks, Profiler& profiler, Profile& profile) {
  tasks.push_back({&profiler, &profile.estimand, -1, &profile.below});
  tasks.push_back({&profiler, &profile.estimand, 1, &profile.above});
}

void run_tasks(const std::vector<SideTask>& tasks, parallel::TaskRunner& runner, const std::string& stage,
               double fingerprint, const std::function<Side(const SideTask&)>& work) {
  const std::vector<parallel::Numbers> inputs(tasks.size(), parallel::Numbers{fingerprint});
  const auto outputs = runner.run(stage, inputs, [&](std::size_t id, const auto&) { return pack(work(tasks[id])); });
  for (std::size_t id = 0; id < tasks.size(); ++id) *tasks[id].side = unpack_side(outputs[id]);
}

std::optional<Eigen::VectorXd> better_fit(const std::vector<SideTask>& tasks, const Optimum& optimum,
                                          double cost_floor) {
  const double margin = std::max(std::min(0.03 * optimum.typical_threshold, 2e-3 * optimum.cost), cost_floor);
  const auto best = std::ranges::min_element(tasks, {}, [](const SideTask& task) { return task.side->best.cost; });
  if (best == tasks.end() || best->side->best.cost >= optimum.cost - margin) return std::nullopt;
  return best->side->best.x;
}

Profile unprofiled(const Estimand& estimand, const problem::FitProblem& problem, const Optimum& optimum) {
  return {.estimand = estimand, .best = estimand.read(problem.values_of(estimand.test, optimum.x))->coordinate};
}

}  // namespace

IntervalFinding Profile::finding() const {
  IntervalFinding finding{.below = below.end, .above = above.end};
  if (below.closed() && above.closed() && above.limit - below.limit > widest_determined) {
    finding.loose = {estimand.value_at(below.limit), estimand.value_at(above.limit)};
  }
  return finding;
}

Estimate Profile::estimate() const {
  Estimate estimate{.value = estimand.value_at(best)};
  if (finding().loose) return estimate;
  if (below.closed()) estimate.lower = estimand.value_at(below.limit);
  if (above.closed()) estimate.upper = estimand.value_at(above.limit);
  if (estimate.lower) estimate.status = estimate.upper ? Status::determined : Status::lower_limit;
  if (!estimate.lower && estimate.upper) estimate.status = Status::upper_limit;
  return estimate;
}

std::vector<ProfilePoint> Profile::points() const {
  std::vector<ProfilePoint> points = {{.value = estimand.value_at(best)}};
  const double slack = 0.01 * (estimand.max - estimand.min);
  for (const Side* side : {&below, &above}) {
    for (const auto& [coordinate, rise] : side->points) {
      const double within = std::clamp(coordinate, estimand.min, estimand.max);
      if (std::abs(within - coordinate) < slack) points.push_back({estimand.value_at(within), rise});
    }
  }
  std::ranges::stable_sort(points, {}, &ProfilePoint::value);
  return points;
}

Profiles run_profiles(problem::FitProblem& problem, const problem::SearchOutcome& search, const Optimum& optimum,
                      const std::vector<DerivedQuantity>& derived, OnBetterFit on_better_fit,
                      parallel::TaskRunner& runner, const std::string& stage) {
  Profiles profiles{.acceptable = acceptable_starts(search, optimum)};
  for (int i = 0; i < problem.dimension(); ++i) {
    profiles.variables.push_back(unprofiled(variable_estimand(problem, i), problem, optimum));
  }
  for (const DerivedQuantity& one : derived) profiles.derived.push_back(unprofiled(one.estimand, problem, optimum));

  const auto heartbeat = [&runner] { runner.heartbeat(); };
  Profiler for_variables(problem, optimum, {}, heartbeat);
  std::vector<SideTask> tasks;
  for (int i = 0; i < problem.dimension(); ++i) {
    Profile& profile = profiles.variables[i];
    profile.below.end = profile.above.end = Side::End::own_bound;
    if (!problem.variables()[i].inert) add_tasks(tasks, for_variables, profile);
  }
  run_tasks(tasks, runner, stage + "/profiles", fingerprint(optimum, {}),
            [](const SideTask& task) { return follow_profile(*task.profiler, *task.estimand, task.direction); });
  profiles.better = better_fit(tasks, optimum, problem.cost_floor());
  if (profiles.better && on_better_fit == OnBetterFit::stop) return profiles;

  for (const SideTask& task : tasks) profiles.acceptable.push_back(task.side->farthest);
  std::erase_if(tasks, [](const SideTask& task) { return !task.side->closed(); });
  // A specimen of one size cannot tell back stress from hardening, so without a bound on k1 no stress would have a
  // limit.
  std::vector<std::size_t> trusted;
  if (const auto k1 = problem.law().info.find("k1")) trusted.push_back(*k1);
  Profiler for_derived(problem, optimum, trusted, heartbeat);
  for (Profile& profile : profiles.derived) add_tasks(tasks, for_derived, profile);
  run_tasks(tasks, runner, stage + "/limits", fingerprint(optimum, profiles.acceptable), [&](const SideTask& task) {
    Side side = task.side->closed() ? *task.side : follow_profile(*task.profiler, *task.estimand, task.direction);
    return restart_profile(*task.profiler, *task.estimand, task.direction, std::move(side), profiles.acceptable);
  });
  if (!profiles.better) profiles.better = better_fit(tasks, optimum, problem.cost_floor());
  return profiles;
}

}  // namespace tdtfit::analysis
