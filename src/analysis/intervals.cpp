#include "analysis/intervals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace tdtfit::analysis {
namespace {

constexpr std::size_t max_search_witnesses = 32;

std::string reason_for(const Side& side, std::string_view which) {
  switch (side.end) {
    case Side::End::closed_on_trust:
      return fmt::format("The {} limit takes k1 to be within its bounds.", which);
    case Side::End::propped:
      return fmt::format("No {} limit: the fit worsens only where another parameter can follow no further.", which);
    case Side::End::levels_off:
      return fmt::format("No {} limit: the fit worsens too little to rule out chance.", which);
    case Side::End::lost:
      return fmt::format("No {} limit: the profile could not be followed further.", which);
    case Side::End::closed:
    case Side::End::own_bound:
      break;
  }
  return {};
}

/// The ends of the search's starts that fit about as well as the optimum.
std::vector<Witness> search_witnesses(const problem::SearchOutcome& search, const Optimum& optimum) {
  std::vector<Witness> witnesses;
  for (const auto* minima : {&search.candidates, &search.starts}) {
    for (const search::Minimum& minimum : *minima) {
      const double rise = (minimum.cost - optimum.cost) / optimum.typical_threshold;
      if (rise < 1) witnesses.push_back({minimum.x, rise});
    }
  }
  std::ranges::stable_sort(witnesses, {}, &Witness::rise);
  if (witnesses.size() > max_search_witnesses) witnesses.resize(max_search_witnesses);
  return witnesses;
}

/// A task's input must change whenever its work does. This number stands for the fits that all tasks start from, which
/// would otherwise be stored with each of them. It is FNV-1a, cut to the bits of a double.
double fingerprint(const Optimum& optimum, const std::vector<Witness>& witnesses) {
  std::uint64_t hash = 0xcbf29ce484222325;
  const auto add = [&](const Eigen::VectorXd& x) {
    for (const double value : x) {
      for (int byte = 0; byte < 8; ++byte) {
        hash = (hash ^ (std::bit_cast<std::uint64_t>(value) >> (8 * byte) & 0xff)) * 0x100000001b3;
      }
    }
  };
  add(optimum.x);
  for (const Witness& witness : witnesses) add(witness.x);
  return static_cast<double>(hash >> 11);
}

/// One side of one profile, to be filled in by a task.
struct Job {
  Landscape* landscape;
  const Quantity* quantity;
  int direction;
  Side* side;
};

void add_jobs(std::vector<Job>& jobs, Landscape& landscape, Profile& profile) {
  jobs.push_back({&landscape, &profile.quantity, -1, &profile.below});
  jobs.push_back({&landscape, &profile.quantity, 1, &profile.above});
}

void run_jobs(const std::vector<Job>& jobs, parallel::TaskRunner& runner, const std::string& stage, double fingerprint,
              const std::function<Side(const Job&)>& work) {
  const std::vector<parallel::Numbers> inputs(jobs.size(), parallel::Numbers{fingerprint});
  const auto outputs = runner.run(stage, inputs, [&](std::size_t id, const auto&) { return pack(work(jobs[id])); });
  for (std::size_t id = 0; id < jobs.size(); ++id) *jobs[id].side = unpack_side(outputs[id]);
}

std::optional<Eigen::VectorXd> better_fit(const std::vector<Job>& jobs, const Optimum& optimum, double cost_floor) {
  const double margin = std::max(std::min(0.03 * optimum.typical_threshold, 2e-3 * optimum.cost), cost_floor);
  const auto best = std::ranges::min_element(jobs, {}, [](const Job& job) { return job.side->best.cost; });
  if (best == jobs.end() || best->side->best.cost >= optimum.cost - margin) return std::nullopt;
  return best->side->best.x;
}

Profile unprofiled(const Quantity& quantity, const problem::FitProblem& problem, const Optimum& optimum) {
  return {.quantity = quantity, .best = quantity.read(problem.parameters_of(quantity.test, optimum.x))->coordinate};
}

}  // namespace

Estimate Profile::estimate() const {
  Estimate estimate{.value = quantity.value_at(best)};
  if (below.closed() && above.closed() && above.limit - below.limit > std::numbers::ln10) {
    estimate.note = fmt::format("The data confine it only loosely, from {:.2g} to {:.2g}.",
                                quantity.value_at(below.limit), quantity.value_at(above.limit));
    return estimate;
  }
  if (below.closed()) estimate.lower = quantity.value_at(below.limit);
  if (above.closed()) estimate.upper = quantity.value_at(above.limit);
  if (estimate.lower) estimate.status = estimate.upper ? Status::determined : Status::lower_limit;
  if (!estimate.lower && estimate.upper) estimate.status = Status::upper_limit;

  const std::string lower = reason_for(below, "lower");
  const std::string upper = reason_for(above, "upper");
  estimate.note = lower + (lower.empty() || upper.empty() ? "" : " ") + upper;
  return estimate;
}

std::vector<ProfilePoint> Profile::points() const {
  std::vector<ProfilePoint> points = {{.value = quantity.value_at(best)}};
  const double slack = 0.01 * (quantity.max - quantity.min);
  for (const Side* side : {&below, &above}) {
    for (const auto& [coordinate, rise] : side->points) {
      const double within = std::clamp(coordinate, quantity.min, quantity.max);
      if (std::abs(within - coordinate) < slack) points.push_back({quantity.value_at(within), rise});
    }
  }
  std::ranges::stable_sort(points, {}, &ProfilePoint::value);
  return points;
}

Profiles run_profiles(problem::FitProblem& problem, const problem::SearchOutcome& search, const Optimum& optimum,
                      const std::vector<DerivedQuantity>& derived, OnBetterFit on_better_fit,
                      parallel::TaskRunner& runner, const std::string& stage) {
  Profiles profiles{.witnesses = search_witnesses(search, optimum)};
  for (int i = 0; i < problem.dimension(); ++i) {
    profiles.variables.push_back(unprofiled(variable_quantity(problem, i), problem, optimum));
  }
  for (const DerivedQuantity& one : derived) profiles.derived.push_back(unprofiled(one.quantity, problem, optimum));

  const auto heartbeat = [&runner] { runner.heartbeat(); };
  Landscape for_variables(problem, optimum, {}, heartbeat);
  std::vector<Job> jobs;
  for (int i = 0; i < problem.dimension(); ++i) {
    Profile& profile = profiles.variables[i];
    profile.below.end = profile.above.end = Side::End::own_bound;
    if (!problem.variables()[i].inert) add_jobs(jobs, for_variables, profile);
  }
  run_jobs(jobs, runner, stage + "/profiles", fingerprint(optimum, {}),
           [](const Job& job) { return follow_profile(*job.landscape, *job.quantity, job.direction); });
  profiles.better = better_fit(jobs, optimum, problem.cost_floor());
  if (profiles.better && on_better_fit == OnBetterFit::stop) return profiles;

  for (const Job& job : jobs) profiles.witnesses.push_back(job.side->farthest);
  std::erase_if(jobs, [](const Job& job) { return !job.side->closed(); });
  // A specimen of one size cannot tell back stress from hardening, so without a bound on k1 no stress would have a
  // limit.
  Landscape for_derived(problem, optimum, {Parameter::k1}, heartbeat);
  for (Profile& profile : profiles.derived) add_jobs(jobs, for_derived, profile);
  run_jobs(jobs, runner, stage + "/limits", fingerprint(optimum, profiles.witnesses), [&](const Job& job) {
    Side side = job.side->closed() ? *job.side : follow_profile(*job.landscape, *job.quantity, job.direction);
    return challenge_limit(*job.landscape, *job.quantity, job.direction, std::move(side), profiles.witnesses);
  });
  if (!profiles.better) profiles.better = better_fit(jobs, optimum, problem.cost_floor());
  return profiles;
}

}  // namespace tdtfit::analysis
