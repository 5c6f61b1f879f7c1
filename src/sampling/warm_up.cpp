#include "sampling/warm_up.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numbers>
#include <stdexcept>

#include "sampling/scales.hpp"

namespace tdtfit::sampling {
namespace {

using Eigen::Index, Eigen::VectorXd;
using parallel::Numbers;

/// A poor fit makes the scales large, and large scales leave a descent content with a poor fit. So the two take turns.
constexpr int descents = 4;
constexpr int scale_sweeps = 4;
const search::DescentOptions rough_descent{.max_evaluations = 30, .cost_tolerance = 2e-3};

/// The moves of each chain in each of the two rounds. The second half of a round is kept.
constexpr int settling_moves = 30;
constexpr int anchors_per_chain = 5;

/// The angle of the steps is tuned toward this share of accepted ones.
constexpr double wanted_acceptance = 0.55;
constexpr double first_angle = 0.5;

/// Jumps cost about as much as steps and go farther, but fail more often. Their share of the moves follows their share
/// of successes. Some are tried if any have ever succeeded, since nothing else leads from one mode to another.
constexpr double least_jump_share = 0.1;
constexpr double most_jump_share = 0.35;

/// A mode is given up when its log density is this far below the best, beyond what chance explains.
constexpr double negligible = 6;

/// What a task says of its chain, ahead of the states.
struct Report {
  static constexpr std::size_t size = 3;
  double log_density = -std::numeric_limits<double>::infinity();
  double angle = first_angle;
  double jump_acceptance = 0;
  std::vector<State> states;
};

Numbers pack(const Report& report) {
  Numbers numbers = {report.log_density, report.angle, report.jump_acceptance};
  for (const State& state : report.states) append(numbers, state);
  return numbers;
}

Report find_mode(Target& target, VectorXd x, std::uint64_t seed) {
  Random random(seed);
  VectorXd log_scales = target.errors().log_medians();
  target.make_admissible(x, {});
  for (int descent = 0; descent < descents; ++descent) {
    const std::optional<search::Evaluation> residuals = target.evaluate(x, search::Derivatives::no);
    if (!residuals) return {};
    for (int sweep = 0; sweep < scale_sweeps; ++sweep) update_scales(target.errors(), *residuals, log_scales, random);
    WhitenedProblem problem(target, Whitening(target.errors(), log_scales));
    x = search::descend(problem, x, rough_descent).x;
  }
  std::optional<Site> site = visit(target, lifted(x));
  if (!site) return {};
  Chain chain(target, std::move(*site), log_scales, search::derive_seed(seed, 0));
  for (int sweep = 0; sweep < scale_sweeps; ++sweep) chain.update_scales();
  return {.log_density = chain.log_density(), .states = {{chain.site().u, chain.log_scales()}}};
}

Report settle(Target& target, const Report& from, const Anchors* anchors, std::uint64_t seed) {
  const State& start = from.states.back();
  Chain chain(target, visit(target, start.u).value(), start.log_scales, seed, anchors);
  Report report{.log_density = 0, .angle = from.angle};
  for (int move = 0; move < settling_moves; ++move) {
    // Robbins and Monro's rule, with a gain that falls as the round goes on.
    const double surplus = (chain.step(report.angle) ? 1 : 0) - wanted_acceptance;
    report.angle = std::min(report.angle * std::exp(surplus / std::sqrt(move + 2.0)), std::numbers::pi / 2);
    if (anchors != nullptr && chain.jump()) report.jump_acceptance += 1.0 / settling_moves;
    chain.update_scales();
    if (2 * move < settling_moves) continue;
    report.log_density += 2 * chain.log_density() / settling_moves;
    report.states.push_back({chain.site().u, chain.log_scales()});
  }
  return report;
}

/// One for each chain, from the modes that hold any weight: the best, and then each time the farthest from those taken.
std::vector<Report> spread_over_modes(std::vector<Report> reports, const Target& target) {
  std::ranges::stable_sort(reports, std::greater<>(), &Report::log_density);
  if (reports.front().states.empty()) throw std::runtime_error("the sampler found no point that has a solution");
  // The log density of a draw has about the variance of half the number of unknowns.
  const double chance = std::sqrt(0.5 * static_cast<double>(target.dimension() + target.errors().scales.size()));
  const double least = reports.front().log_density - negligible - chance;
  std::erase_if(reports, [&](const Report& report) { return !(report.log_density >= least); });

  std::vector<Report> chosen;
  std::vector<double> gaps(reports.size(), std::numeric_limits<double>::infinity());
  while (chosen.size() < std::min<std::size_t>(chain_count, reports.size())) {
    const auto farthest = std::ranges::max_element(gaps);
    chosen.push_back(reports[farthest - gaps.begin()]);
    *farthest = -1;
    for (std::size_t i = 0; i < gaps.size(); ++i) {
      gaps[i] = std::min(gaps[i], (reports[i].states.back().u - chosen.back().states.back().u).norm());
    }
  }
  for (std::size_t i = 0; chosen.size() < chain_count; ++i) chosen.push_back(chosen[i]);
  return chosen;
}

void add_anchors(std::vector<VectorXd>& anchors, const std::vector<Report>& reports) {
  for (const Report& report : reports) {
    for (int i = 0; i < anchors_per_chain; ++i) {
      anchors.push_back(report.states[i * report.states.size() / anchors_per_chain].u);
    }
  }
}

/// The mean of a function of each scale's logarithm.
VectorXd mean_over(const std::vector<Report>& reports, double (*function)(double)) {
  VectorXd sum = VectorXd::Zero(reports.front().states.front().log_scales.size());
  for (const Report& report : reports) {
    for (const State& state : report.states) sum += state.log_scales.unaryExpr(function);
  }
  return sum / static_cast<double>(reports.size() * reports.front().states.size());
}

VectorXd typical_scales(const std::vector<Report>& reports) {
  return mean_over(reports, [](double logarithm) { return logarithm; });
}

VectorXd rms_scales(const std::vector<Report>& reports) {
  const VectorXd squares = mean_over(reports, [](double logarithm) { return std::exp(2 * logarithm); });
  return squares.unaryExpr([](double square) { return 0.5 * std::log(square); });
}

class Rounds {
 public:
  Rounds(Target& target, std::uint64_t seed, parallel::TaskRunner& runner)
      : target_(target), seed_(seed), runner_(runner) {}

  std::vector<Report> run(const std::string& stage, const std::vector<Numbers>& inputs,
                          const std::function<Report(std::size_t, std::uint64_t)>& work) {
    seed_ = search::derive_seed(seed_, inputs.size());
    const auto task = [&](std::size_t id, const Numbers&) { return pack(work(id, search::derive_seed(seed_, id))); };
    std::vector<Report> reports;
    for (const Numbers& output : runner_.run(stage, inputs, task)) {
      reports.push_back({output.at(0), output.at(1), output.at(2), unpack_states(target_, output, Report::size)});
    }
    return reports;
  }

  std::vector<Report> settle_all(const std::string& stage, const std::vector<Report>& from, const Anchors* anchors) {
    std::vector<Numbers> inputs(from.size());
    for (std::size_t id = 0; id < from.size(); ++id) append(inputs[id], from[id].states.back());
    return run(stage, inputs,
               [&](std::size_t id, std::uint64_t seed) { return settle(target_, from[id], anchors, seed); });
  }

 private:
  Target& target_;
  std::uint64_t seed_;
  parallel::TaskRunner& runner_;
};

}  // namespace

void append(Numbers& numbers, const State& state) {
  numbers.insert(numbers.end(), state.u.begin(), state.u.end());
  numbers.insert(numbers.end(), state.log_scales.begin(), state.log_scales.end());
}

std::vector<State> unpack_states(const Target& target, const Numbers& numbers, std::size_t skipped) {
  const Eigen::Map<const VectorXd> all(numbers.data(), std::ssize(numbers));
  const Index variables = target.dimension();
  const Index scales = std::ssize(target.errors().scales);
  std::vector<State> states;
  for (auto i = static_cast<Index>(skipped); i < all.size(); i += variables + scales) {
    states.push_back({all.segment(i, variables), all.segment(i + variables, scales)});
  }
  return states;
}

WarmUp warm_up(Target& target, const std::vector<VectorXd>& starts, std::uint64_t seed, parallel::TaskRunner& runner,
               const std::string& stage) {
  Rounds rounds(target, seed, runner);
  std::vector<Numbers> inputs;
  for (const VectorXd& start : starts) inputs.emplace_back(start.begin(), start.end());
  std::vector<Report> reports = rounds.run(stage + "/modes", inputs, [&](std::size_t id, std::uint64_t own_seed) {
    return find_mode(target, starts[id], own_seed);
  });

  reports =
      spread_over_modes(rounds.settle_all(stage + "/settle", spread_over_modes(reports, target), nullptr), target);
  WarmUp result;
  add_anchors(result.anchors, reports);
  const Anchors anchors(target, result.anchors, typical_scales(reports));

  reports = rounds.settle_all(stage + "/mix", reports, &anchors);
  add_anchors(result.anchors, reports);
  result.typical_scales = typical_scales(reports);
  result.rms_scales = rms_scales(reports);
  double jump_acceptance = 0;
  for (const Report& report : reports) {
    result.chains.push_back(report.states.back());
    result.angle += report.angle / chain_count;
    jump_acceptance += report.jump_acceptance / chain_count;
  }
  result.jump_share = jump_acceptance > 0 ? std::clamp(jump_acceptance, least_jump_share, most_jump_share) : 0;
  return result;
}

}  // namespace tdtfit::sampling
