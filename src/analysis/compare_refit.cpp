#include "analysis/compare_refit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "analysis/distributions.hpp"
#include "problem/start.hpp"
#include "search/dense.hpp"

// With whitened residuals the cost is −2 ln L, so the test statistic is the excess Δ = joint cost − separate costs.
// Δ/k is referred to F(k, ν): k counts the constraints that the data can feel, and ν says how well the noise is known.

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

/// Along a curved valley a separate fit gains a little more than its slopes foretell. On synthetic pairs the mean
/// excess lies up to this much above the linear count of constraints.
constexpr double curved_valleys = 0.5;

/// Both sides of the test may take any value that either study allows, so differing assumptions make no difference.
Settings settings_for(const Subject& a, const Subject& b, Hypothesis hypothesis) {
  Settings settings;
  for (const ParameterInfo& info : parameter_table) {
    const ParameterSetting& first = a.study.parameters[info.id];
    const ParameterSetting& second = b.study.parameters[info.id];
    ParameterSetting& setting = settings[info.id];
    setting = {.min = std::min(first.min, second.min),
               .max = std::max(first.max, second.max),
               .per_sample = first.per_sample || second.per_sample};
    if (hypothesis == Hypothesis::one_material && (info.id == Parameter::rho_i || info.id == Parameter::chi_i)) {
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

/// The number of directions that the data fix, each counted by λ/(λ + 1): in full if its deviation is far less than
/// the width of the bounds, and not at all if it is flat.
double effective_parameters(const search::Evaluation& evaluation, int dimension) {
  if (dimension == 0) return 0;
  double count = 0;
  for (const double curvature : search::symmetric_eigen(evaluation.curvature(dimension)).values) {
    count += std::max(curvature, 0.0) / (std::max(curvature, 0.0) + 1);
  }
  return count;
}

/// What sharing parameters between the first `split` blocks and the others takes away.
double count_constraints(const search::Evaluation& joint, std::size_t split, int dimension) {
  const auto middle = joint.blocks.begin() + static_cast<std::ptrdiff_t>(split);
  const double separate = effective_parameters({{joint.blocks.begin(), middle}}, dimension) +
                          effective_parameters({{middle, joint.blocks.end()}}, dimension);
  return std::max(separate - effective_parameters(joint, dimension) + curved_valleys, 1.0);
}

search::Minimum refit(WhitenedProblem& problem, const Eigen::VectorXd& start) {
  return search::descend(problem, start, {.max_evaluations = 400, .cost_tolerance = 1e-4});
}

/// The cost of each test, which is infinite without a solution.
Numbers costs_of(const std::optional<search::Evaluation>& evaluation, std::size_t tests) {
  Numbers costs(tests, infinity);
  for (std::size_t i = 0; evaluation && i < tests; ++i) costs[i] = evaluation->blocks[i].residuals.squaredNorm();
  return costs;
}

/// The refits of one pair, as they come in.
class Trial {
 public:
  Trial(const Subject& a, const Subject& b, Hypothesis hypothesis)
      : a_(&a), b_(&b), settings_(settings_for(a, b, hypothesis)) {}

  /// The cost of each test when the runs are refitted apart.
  Numbers refit_separately(parallel::TaskRunner& runner) const {
    Numbers costs;
    for (const Subject* subject : {a_, b_}) {
      WhitenedProblem problem(with_settings(*subject, settings_), runner);
      const search::Minimum minimum = refit(problem, problem.place_of(subject->optimum));
      const Numbers own = costs_of(problem.evaluate(minimum.x, search::Derivatives::no), subject->noise.size());
      costs.insert(costs.end(), own.begin(), own.end());
    }
    return costs;
  }

  /// The cost of each test after one start of the joint refit, and then the number of constraints.
  Numbers refit_jointly(int start, parallel::TaskRunner& runner) const {
    const Subject both = with_settings(joined(*a_, *b_), settings_);
    WhitenedProblem problem(both, runner);
    const search::Minimum minimum =
        refit(problem, start < warm_starts ? problem.place_of(optimum_of_one(start == 0))
                                           : problem::run_start(problem.weighted(), start - warm_starts).x);
    const auto evaluation = problem.evaluate(minimum.x, search::Derivatives::yes);
    Numbers output = costs_of(evaluation, both.noise.size());
    output.push_back(evaluation ? count_constraints(*evaluation, a_->noise.size(), problem.dimension()) : 1);
    return output;
  }

  void take_separate(const Numbers& costs) { separate_ = costs; }

  void take_joint(const Numbers& output) {
    double excess = 0;
    for (std::size_t i = 0; i < separate_.size(); ++i) excess += output[i] - separate_[i];
    excess = std::isfinite(excess) ? std::max(excess, 0.0) : infinity;
    excesses_.push_back(excess);
    if (test_.starts++ == 0 || excess < test_.excess) {
      test_.excess = excess;
      test_.constraints = output.back();
      test_.noise_freedom = noise_freedom(output);
      test_.unadjusted_p =
          std::isfinite(excess) ? fisher_tail(excess / test_.constraints, test_.constraints, test_.noise_freedom) : 0;
    }
    const auto agrees = [&](double other) { return other < infinity && other <= agreement * test_.excess + 1; };
    test_.minimum_is_sure = std::ranges::count_if(excesses_, agrees) >= agreeing_starts;
  }

  /// A fit that is good enough needs no better one. A poor one counts only if it is surely the best.
  bool settled() const { return test_.starts > 0 && (test_.unadjusted_p >= significance || test_.minimum_is_sure); }
  const JointTest& test() const { return test_; }

 private:
  /// For each test of both runs, the parameters that one of the runs found.
  std::vector<Parameters> optimum_of_one(bool first) const {
    std::vector<Parameters> parameters = (first ? a_ : b_)->optimum;
    const Parameters typical = typical_of(parameters);
    parameters.insert(first ? parameters.end() : parameters.begin(), (first ? b_ : a_)->optimum.size(), typical);
    return parameters;
  }

  /// Welch and Satterthwaite's rule: the noise of each test matters by the test's share of the excess.
  double noise_freedom(const Numbers& joint) const {
    double sum = 0;
    double variance = 0;
    double least = infinity;
    for (std::size_t i = 0; i < separate_.size(); ++i) {
      const std::size_t split = a_->noise.size();
      const double freedom = (i < split ? a_->noise[i] : b_->noise[i - split]).degrees_of_freedom;
      const double share = std::max(joint[i] - separate_[i], 0.0);
      sum += share;
      variance += share * share / freedom;
      least = std::min(least, freedom);
    }
    return variance > 0 && variance < infinity ? sum * sum / variance : least;
  }

  const Subject* a_;
  const Subject* b_;
  Settings settings_;
  Numbers separate_;
  Numbers excesses_;
  JointTest test_;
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
