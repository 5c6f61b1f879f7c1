#include "analysis/compare/refit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/compare/statistic.hpp"
#include "problem/start.hpp"

namespace tdtfit::analysis {
namespace {

using parallel::Numbers;
using Settings = PerParameter<ParameterSetting>;

constexpr double infinity = std::numeric_limits<double>::infinity();

/// The first two starts of a joint refit are the runs' own optima, and the others are global.
constexpr int warm_starts = 2;
constexpr int most_starts = 32;

/// A minimum is sure once this many starts have ended within this factor of its excess.
constexpr int agreeing_starts = 3;
constexpr double agreement = 1.2;

/// Both sides of the test may take any value that either study allows, so differing assumptions make no difference.
Settings settings_for(const Subject& a, const Subject& b, Hypothesis hypothesis) {
  const model::LawInfo& law = solver::tdt_law().info;
  Settings settings;
  for (const ParameterInfo& info : parameter_table) {
    const ParameterSetting& first = a.study.parameters[info.id];
    const ParameterSetting& second = b.study.parameters[info.id];
    ParameterSetting& setting = settings[info.id];
    setting = {.min = std::min(first.min, second.min),
               .max = std::max(first.max, second.max),
               .per_sample = first.per_sample || second.per_sample};
    if (hypothesis == Hypothesis::one_material && law[*law.find(info.name)].role == model::Role::initial_state) {
      setting = {.min = std::min(setting.min, info.min), .max = std::max(setting.max, info.max), .per_sample = true};
    }
  }
  return settings;
}

Subject with_settings(Subject subject, const Settings& settings) {
  subject.study.parameters = settings;
  return subject;
}

Subject joined(Subject a, const Subject& b) {
  a.study.tests.insert(a.study.tests.end(), b.study.tests.begin(), b.study.tests.end());
  a.optimum.insert(a.optimum.end(), b.optimum.begin(), b.optimum.end());
  a.noise.insert(a.noise.end(), b.noise.begin(), b.noise.end());
  return a;
}

search::Minimum refit(WhitenedProblem& problem, const Eigen::VectorXd& start) {
  return search::descend(problem, start, {.max_evaluations = 400, .cost_tolerance = 1e-4});
}

/// The refits of one pair, as they come in.
class Trial {
 public:
  Trial(const Subject& a, const Subject& b, Hypothesis hypothesis)
      : a_(&a), b_(&b), settings_(settings_for(a, b, hypothesis)) {}

  /// The optima of the two runs when they are refitted apart, one after the other.
  Numbers refit_separately(parallel::TaskRunner& runner) const {
    Numbers optima;
    for (const Subject* subject : {a_, b_}) {
      WhitenedProblem problem(with_settings(*subject, settings_), runner);
      const Eigen::VectorXd x = refit(problem, problem.place_of(subject->optimum)).x;
      optima.insert(optima.end(), x.begin(), x.end());
    }
    return optima;
  }

  /// The test after one start of the joint refit. Empty without a solution.
  Numbers refit_jointly(int start, parallel::TaskRunner& runner) const {
    const Subject both = with_settings(joined(*a_, *b_), settings_);
    WhitenedProblem problem(both, runner);
    const search::Minimum minimum =
        refit(problem, start < warm_starts ? problem.place_of(optimum_of_one(start == 0))
                                           : problem::run_start(problem.weighted(), start - warm_starts).x);
    const auto joint = problem.evaluate(minimum.x, search::Derivatives::yes);
    const auto separate = evaluate_separately(runner);
    if (!joint || !separate) return {};
    const JointTest test = likelihood_ratio(*joint, *separate, both.noise, a_->noise.size(), problem.dimension());
    return {test.excess, test.constraints, test.noise_freedom, test.slow_noise_freedom, test.unadjusted_p};
  }

  void take_separate(const Numbers& optima) { separate_ = optima; }

  void take_joint(const Numbers& output) {
    excesses_.push_back(output.empty() ? infinity : output[0]);
    if (excesses_.back() < test_.excess) test_ = {output[0], output[1], output[2], output[3], output[4]};
    test_.starts = static_cast<int>(excesses_.size());
    const auto agrees = [&](double other) { return other < infinity && other <= agreement * test_.excess + 1; };
    test_.minimum_is_sure = std::ranges::count_if(excesses_, agrees) >= agreeing_starts;
  }

  /// A fit that is good enough needs no better one. A poor one counts only if it is surely the best.
  bool settled() const { return test_.unadjusted_p >= significance || test_.minimum_is_sure; }
  const JointTest& test() const { return test_; }

 private:
  /// For each test of both runs, the parameters that one of the runs found.
  std::vector<Parameters> optimum_of_one(bool first) const {
    std::vector<Parameters> parameters = (first ? a_ : b_)->optimum;
    const Parameters typical = typical_of(parameters);
    parameters.insert(first ? parameters.end() : parameters.begin(), (first ? b_ : a_)->optimum.size(), typical);
    return parameters;
  }

  std::optional<search::Evaluation> evaluate_separately(parallel::TaskRunner& runner) const {
    search::Evaluation both;
    const double* next = separate_.data();
    for (const Subject* subject : {a_, b_}) {
      WhitenedProblem problem(with_settings(*subject, settings_), runner);
      const Eigen::Map<const Eigen::VectorXd> x(next, problem.dimension());
      const auto own = problem.evaluate(x, search::Derivatives::no);
      if (!own) return std::nullopt;
      both.blocks.insert(both.blocks.end(), own->blocks.begin(), own->blocks.end());
      next += x.size();
    }
    return both;
  }

  const Subject* a_;
  const Subject* b_;
  Settings settings_;
  Numbers separate_;
  Numbers excesses_;
  JointTest test_{.excess = infinity, .unadjusted_p = 0};
};

/// Runs the starts from `first` up to `end` for each pair that is not settled.
void run_round(std::vector<Trial>& trials, int first, int end, const std::string& stage, parallel::TaskRunner& runner) {
  std::vector<Numbers> inputs;
  for (std::size_t pair = 0; pair < trials.size(); ++pair) {
    if (trials[pair].settled()) continue;
    for (int start = first; start < end; ++start) inputs.push_back({static_cast<double>(pair), 1.0 * start});
  }
  if (inputs.empty()) return;
  const auto trial_of = [&](const Numbers& input) -> Trial& { return trials[static_cast<std::size_t>(input[0])]; };
  const auto outputs = runner.run(stage, inputs, [&](std::size_t /*id*/, const Numbers& input) {
    return trial_of(input).refit_jointly(static_cast<int>(input[1]), runner);
  });
  for (std::size_t i = 0; i < inputs.size(); ++i) trial_of(inputs[i]).take_joint(outputs[i]);
}

}  // namespace

std::vector<JointTest> test_jointly(const std::vector<Subject>& subjects, const std::vector<RunPair>& pairs,
                                    Hypothesis hypothesis, parallel::TaskRunner& runner) {
  if (pairs.empty()) return {};
  const std::string stage = hypothesis == Hypothesis::one_set ? "compare/one-set" : "compare/one-material";
  std::vector<Trial> trials;
  std::vector<Numbers> inputs;
  for (const auto& [a, b] : pairs) {
    trials.emplace_back(subjects[a], subjects[b], hypothesis);
    inputs.push_back({static_cast<double>(a), static_cast<double>(b)});
  }
  const auto separate = runner.run(stage + "/separate", inputs,
                                   [&](std::size_t id, const Numbers&) { return trials[id].refit_separately(runner); });
  for (std::size_t pair = 0; pair < trials.size(); ++pair) trials[pair].take_separate(separate[pair]);

  for (int first = 0, end = warm_starts; end <= most_starts; first = end, end *= 2) {
    run_round(trials, first, end, fmt::format("{}/joint-{}", stage, end), runner);
  }
  std::vector<JointTest> tests;
  tests.reserve(trials.size());
  for (const Trial& trial : trials) tests.push_back(trial.test());
  return tests;
}

}  // namespace tdtfit::analysis
