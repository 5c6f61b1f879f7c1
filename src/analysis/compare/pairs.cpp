// Two samples may differ in strength, which is judged against the scatter of their specimens, or in the shape of their
// curves. A joint refit, with shared parameters and a free ratio of strengths, tests the shapes by its cost against
// that of the runs apart. Its curves are also the common measure for the strength of each specimen.

#include "analysis/compare/pairs.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "analysis/compare/explanations.hpp"
#include "analysis/compare/statistic.hpp"
#include "problem/conditions.hpp"

namespace tdtfit::analysis {
namespace {

using parallel::Numbers;

/// A minimum is sure once this many starts have ended within this factor of its excess.
constexpr int agreeing_starts = 3;
constexpr double agreement = 1.2;
constexpr int most_starts = 24;

/// Handbooks differ by up to a tenth on the modulus of one metal. Aluminium and copper are a factor of 1.8 apart.
constexpr double other_modulus = 1.25;
constexpr double other_burgers_vector = 1.05;

/// What is reported for a stated scatter, which is taken as known.
constexpr double most_freedom = 1000;

/// Reads the output of a task from the front.
class Unpacker {
 public:
  explicit Unpacker(const Numbers& numbers) : next_(numbers.begin()) {}

  double number() { return *next_++; }
  std::size_t count() { return static_cast<std::size_t>(number()); }
  Refit refit() {
    Refit refit{.cost = number(), .parameters = number()};
    for (Eigen::VectorXd& place : refit.places) {
      place.resize(static_cast<Eigen::Index>(count()));
      for (double& x : place) x = number();
    }
    refit.ratios.resize(count());
    for (LogRatio& ratio : refit.ratios) ratio = {number(), number()};
    return refit;
  }
  std::vector<double> list() {
    std::vector<double> values(count());
    for (double& value : values) value = number();
    return values;
  }
  std::vector<Candidate> candidates() {
    std::vector<Candidate> all(count());
    for (Candidate& candidate : all) {
      candidate.refit = refit();
      candidate.rows.resize(candidate.refit.ratios.size());
      for (std::size_t& row : candidate.rows) row = count();
    }
    return all;
  }

 private:
  Numbers::const_iterator next_;
};

void append(Numbers& numbers, const Refit& refit) {
  numbers.insert(numbers.end(), {refit.cost, refit.parameters});
  for (const Eigen::VectorXd& place : refit.places) {
    numbers.push_back(static_cast<double>(place.size()));
    numbers.insert(numbers.end(), place.begin(), place.end());
  }
  numbers.push_back(static_cast<double>(refit.ratios.size()));
  for (const LogRatio& ratio : refit.ratios) numbers.insert(numbers.end(), {ratio.value, ratio.deviation});
}

void append(Numbers& numbers, const std::vector<Candidate>& candidates) {
  numbers.push_back(static_cast<double>(candidates.size()));
  for (const Candidate& candidate : candidates) {
    append(numbers, candidate.refit);
    for (const std::size_t row : candidate.rows) numbers.push_back(static_cast<double>(row));
  }
}

/// The refits that decide whether a pair differs.
struct Trial {
  Refit joint;
  Refit apart;
  int starts = 0;
  bool sure = false;
  std::vector<double> log_strengths;  ///< Against the joint refit. Empty if that has no solution.

  static Trial from(const Numbers& numbers) {
    Unpacker next(numbers);
    return {next.refit(), next.refit(), static_cast<int>(next.count()), next.count() > 0, next.list()};
  }
  Numbers packed() const {
    Numbers numbers;
    append(numbers, joint);
    append(numbers, apart);
    numbers.insert(numbers.end(),
                   {static_cast<double>(starts), sure ? 1.0 : 0.0, static_cast<double>(log_strengths.size())});
    numbers.insert(numbers.end(), log_strengths.begin(), log_strengths.end());
    return numbers;
  }
};

/// Whether several of the starts' costs agree with the best one.
bool is_confirmed(const std::vector<double>& costs, const Refit& best, const Refit& apart) {
  const double agrees = best.cost + (agreement - 1) * likelihood_ratio(best, apart).excess + 1;
  const auto agreeing = [&](double cost) { return std::isfinite(cost) && cost <= agrees; };
  return std::ranges::count_if(costs, agreeing) >= agreeing_starts;
}

/// A joint refit that is good enough needs no better one. A poor one counts only if it is surely the best.
Trial run_trial(RunPair& pair) {
  Trial trial{.joint = {.places = pair.own_modes(), .cost = HUGE_VAL}, .apart = pair.refit_apart(pair.own_modes())};
  sampling::Random random(pair.subject(0).study.search.seed);
  std::vector<double> costs;
  while (trial.starts < most_starts && !trial.sure) {
    const Places start = trial.starts < 2 ? pair.mode_of(trial.starts) : pair.random_start(random);
    Refit refit = pair.refit({.strength = true}, start);
    ++trial.starts;
    costs.push_back(refit.cost);
    if (refit.cost < trial.joint.cost) {
      trial.joint = std::move(refit);
      Refit apart = pair.refit_apart(trial.joint.places);
      if (apart.cost < trial.apart.cost) trial.apart = std::move(apart);
    }

    trial.sure = is_confirmed(costs, trial.joint, trial.apart);
    if (trial.starts >= 2 && likelihood_ratio(trial.joint, trial.apart).unadjusted_p >= significance) break;
  }
  if (std::isfinite(trial.joint.cost)) trial.log_strengths = pair.log_strengths(trial.joint.places);
  return trial;
}

/// ln of b's modulus over a's, where they were tested at one temperature. Elsewhere one metal may have two moduli.
double log_modulus_ratio(const Study& a, const Study& b) {
  for (const Test& first : a.tests) {
    for (const Test& second : b.tests) {
      if (!problem::same_temperature(first.experiment.temperature, second.experiment.temperature)) continue;
      return std::log(second.experiment.shear_modulus / first.experiment.shear_modulus);
    }
  }
  return 0;
}

/// Each condition that both samples were tested at, as a group of the first's specimens and one of the second's.
std::vector<std::array<problem::Replicates, 2>> common_conditions(const Subject& a, const Subject& b) {
  std::vector<std::array<problem::Replicates, 2>> common;
  for (const problem::Replicates& first : a.groups) {
    for (const problem::Replicates& second : b.groups) {
      const auto alike = [&](std::size_t i, std::size_t j) {
        return problem::same_condition(a.study.tests[i].experiment, b.study.tests[j].experiment);
      };
      if (std::ranges::find_first_of(first, second, alike) != first.end()) common.push_back({first, second});
    }
  }
  return common;
}

/// The logarithm of b's strength over a's, as the mean over their common conditions. The misfit of the model cancels.
Contrast measured_strength(const std::array<const Subject*, 2>& sides,
                           const std::vector<std::array<problem::Replicates, 2>>& common, const Trial& trial) {
  Contrast contrast;
  auto log_strength = trial.log_strengths.begin();
  for (std::size_t side = 0; side < 2; ++side) {
    const Subject& subject = *sides[side];
    std::vector<double> weights(subject.specimens.size());
    for (const auto& groups : common) {
      for (const std::size_t i : groups[side])
        weights[i] += 1 / static_cast<double>(common.size() * groups[side].size());
    }
    for (std::size_t i = 0; i < weights.size(); ++i) {
      // The model's curves are in units of each test's modulus.
      const double log_modulus = std::log(subject.study.tests[i].experiment.shear_modulus);
      contrast.value += (side == 0 ? -1 : 1) * weights[i] * (*log_strength++ + log_modulus);
      contrast.add_scatter(subject, weights[i] * weights[i]);
      // The spread of replicates holds the errors of their rigs already.
      if (subject.scatter.basis == SampleScatter::Basis::estimated) continue;
      contrast.known += weights[i] * weights[i] * subject.specimens[i].level_variance;
    }
  }
  return contrast;
}

/// The same where the model has to carry it over. The refit holds the scatter at one size, which is taken out again.
Contrast fitted_strength(const std::array<const Subject*, 2>& sides, const LogRatio& ratio) {
  Contrast contrast{.value = ratio.value};
  double held = 0;
  for (const Subject* subject : sides) {
    const auto count = static_cast<double>(subject->specimens.size());
    contrast.add_scatter(*subject, 1 / count);
    held += std::pow(std::ranges::min(subject->specimens, {}, &Specimen::deviation).deviation, 2) / count;
  }
  contrast.known += std::max(ratio.deviation * ratio.deviation - held, 0.0);
  return contrast;
}

/// The least corrected p-value among the differences of a pair that would count.
double least_p_value(const std::vector<ComparedQuantity>& quantities, std::size_t a, std::size_t b) {
  double least = 1;
  for (const ComparedQuantity& quantity : quantities) {
    for (const Difference& one : quantity.differences) {
      const bool of_pair = quantity.entries[one.a.front()].run == a && quantity.entries[one.b.front()].run == b;
      if (of_pair && one.finding == Finding::different) least = std::min(least, one.p_value);
    }
  }
  return least;
}

class Judge {
 public:
  Judge(const std::vector<Subject>& subjects, const std::vector<ComparedQuantity>& quantities)
      : subjects_(subjects), quantities_(quantities), of_all_pairs_(subjects.size()) {}

  PairComparison operator()(std::size_t a, std::size_t b, const Trial& trial) const {
    const double log_modulus = log_modulus_ratio(subjects_[a].study, subjects_[b].study);
    const auto burgers_vector = [&](std::size_t run) {
      return subjects_[run].study.tests[0].experiment.burgers_vector;
    };
    PairComparison pair{.a = a, .b = b, .one_set = likelihood_ratio(trial.joint, trial.apart)};
    pair.other_metal = std::abs(log_modulus) > std::log(other_modulus) ||
                       std::abs(std::log(burgers_vector(b) / burgers_vector(a))) > std::log(other_burgers_vector);
    JointTest& test = pair.one_set;
    test.starts = trial.starts;
    test.minimum_is_sure = trial.sure;
    pair.shape_p = test.unadjusted_p;
    pair.strength = {"strength", 1, 0, HUGE_VAL};
    const double strength_p = trial.log_strengths.empty() ? 1 : add_strength(pair, trial, log_modulus);

    // A refit that may have missed its minimum is no evidence about the shape.
    const double pairs = 0.5 * static_cast<double>(subjects_.size() * (subjects_.size() - 1));
    const double shape_p = trial.sure ? pair.shape_p * significance / shape_level : 1;
    pair.differs_in_shape = pairs * shape_p < significance;
    test.p_value = std::min({strength_p, pairs * shape_p, least_p_value(quantities_, a, b)});
    test.unadjusted_p = std::min({pair.strength_p, shape_p, test.p_value});
    if (test.p_value < significance) {
      pair.verdict = Verdict::material;
    } else if (!trial.sure && pair.shape_p < shape_level) {
      pair.verdict = Verdict::inconclusive;
    }
    return pair;
  }

 private:
  /// Returns its p-value among all pairs.
  double add_strength(PairComparison& pair, const Trial& trial, double log_modulus) const {
    const std::array sides{&subjects_[pair.a], &subjects_[pair.b]};
    const auto common = common_conditions(*sides[0], *sides[1]);
    Contrast strength =
        common.empty() ? fitted_strength(sides, trial.joint.ratios.back()) : measured_strength(sides, common, trial);
    if (common.empty()) strength.value += log_modulus;
    const problem::Spread spread = spread_for(subjects_, pair.a, pair.b);
    const problem::ScatterPosterior scatter(spread);
    const double reach = of_all_pairs_.reach(strength, scatter, significance);
    pair.strength = {"strength", std::exp(strength.value), std::exp(strength.value - reach),
                     std::exp(strength.value + reach)};
    pair.strength_p = of_one_pair_.p_value(strength, scatter);
    pair.common_conditions = common.size();
    pair.one_set.noise_freedom = strength.weight > 0 ? problem::prior_freedom + spread.freedom : most_freedom;
    pair.one_set.excess +=
        std::pow(strength.value, 2) / (strength.known + strength.weight * std::pow(scatter.root_mean_square(), 2));
    pair.one_set.constraints += 1;
    return of_all_pairs_.p_value(strength, scatter);
  }

  const std::vector<Subject>& subjects_;
  const std::vector<ComparedQuantity>& quantities_;
  PairwiseTest of_all_pairs_;
  PairwiseTest of_one_pair_{2};
};

/// For runs that differ: the smallest explanations, then the refit with two initial states. Else the single changes.
Numbers find_causes(RunPair& pair, const Trial& trial, bool different) {
  std::vector<Places> starts{trial.joint.places};
  if (different) starts.insert(starts.end(), {pair.mode_of(0), pair.mode_of(1)});
  const std::vector<Candidate> singles = single_changes(pair, starts);
  Numbers numbers;
  append(numbers, different ? smallest_explanations(pair, singles, trial.apart) : singles);
  if (!different) return numbers;

  Hypothesis initial_state;
  for (const Candidate& single : singles) {
    if (pair.law()[single.rows[0]].role != model::Role::initial_state) continue;
    initial_state.changed.push_back(single.rows[0]);
    starts.push_back(single.refit.places);
  }
  std::vector<double> costs;
  const Refit best = best_refit(pair, initial_state, starts, &costs);
  append(numbers, best);
  numbers.insert(numbers.end(),
                 {static_cast<double>(starts.size()), is_confirmed(costs, best, trial.apart) ? 1.0 : 0.0});
  return numbers;
}

void adopt_causes(PairComparison& pair, const Trial& trial, const Numbers& numbers) {
  const model::LawInfo& law = solver::tdt_law().info;
  Unpacker next(numbers);
  for (const auto& [rows, refit] : next.candidates()) {
    if (pair.different()) pair.explanations.push_back({.p_value = likelihood_ratio(refit, trial.apart).unadjusted_p});
    std::vector<Ratio>& ratios = pair.different() ? pair.explanations.back().ratios : pair.allowed_changes;
    for (std::size_t i = 0; i < rows.size(); ++i) ratios.push_back(ratio_of(law[rows[i]].name, refit.ratios[i]));
  }
  if (!pair.different()) return;

  const Refit initial_state = next.refit();
  JointTest& test = pair.one_material.emplace(likelihood_ratio(initial_state, trial.apart));
  test.noise_freedom = pair.one_set.noise_freedom;
  test.p_value = test.unadjusted_p;
  test.starts = static_cast<int>(next.count());
  test.minimum_is_sure = next.count() > 0;
  if (!std::isfinite(initial_state.cost)) {
    pair.verdict = Verdict::unexplained;
  } else if (test.p_value >= significance && !initial_state.ratios.empty()) {
    pair.verdict = Verdict::initial_state;
  }
}

}  // namespace

std::vector<PairComparison> compare_pairs(const std::vector<Subject>& subjects,
                                          const std::vector<ComparedQuantity>& quantities,
                                          parallel::TaskRunner& runner) {
  std::vector<std::pair<std::size_t, std::size_t>> runs;
  for (std::size_t a = 0; a < subjects.size(); ++a) {
    for (std::size_t b = a + 1; b < subjects.size(); ++b) runs.emplace_back(a, b);
  }
  const std::vector<Numbers> inputs(runs.size());
  const auto pair_of = [&](std::size_t id) {
    return RunPair(subjects[runs[id].first], subjects[runs[id].second], [&runner] { runner.heartbeat(); });
  };
  const std::vector<Numbers> trials = runner.run("compare/pairs", inputs, [&](std::size_t id, const Numbers&) {
    RunPair pair = pair_of(id);
    return run_trial(pair).packed();
  });
  const Judge judge(subjects, quantities);
  std::vector<PairComparison> pairs;
  for (std::size_t id = 0; id < runs.size(); ++id) {
    pairs.push_back(judge(runs[id].first, runs[id].second, Trial::from(trials[id])));
  }

  const std::vector<Numbers> causes = runner.run("compare/causes", inputs, [&](std::size_t id, const Numbers&) {
    const PairComparison& judged = pairs[id];
    const bool wanted = judged.different() || (judged.a == 0 && judged.verdict == Verdict::same);
    if (!wanted || judged.other_metal) return Numbers{};
    RunPair pair = pair_of(id);
    return find_causes(pair, Trial::from(trials[id]), judged.different());
  });
  for (std::size_t id = 0; id < runs.size(); ++id) {
    if (!causes[id].empty()) adopt_causes(pairs[id], Trial::from(trials[id]), causes[id]);
  }
  return pairs;
}

std::vector<std::vector<std::size_t>> groups_of(const std::vector<PairComparison>& pairs, std::size_t runs) {
  std::vector<double> strengths(runs);
  std::vector<std::vector<bool>> differ(runs, std::vector<bool>(runs));
  for (const PairComparison& pair : pairs) {
    differ[pair.a][pair.b] = differ[pair.b][pair.a] = pair.different();
    strengths[pair.a] -= std::log(pair.strength.ratio);
    strengths[pair.b] += std::log(pair.strength.ratio);
  }
  std::vector<std::size_t> order(runs);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t run) { return strengths[run]; });

  std::vector<std::vector<std::size_t>> groups;
  for (const std::size_t a : order) {
    for (const std::size_t b : order) {
      const auto has_both = [&](const auto& group) {
        return std::ranges::count(group, a) && std::ranges::count(group, b);
      };
      if (differ[a][b] || std::ranges::any_of(groups, has_both)) continue;
      std::vector<std::size_t>& group = groups.emplace_back();
      for (const std::size_t run : order) {
        const auto differs = [&](std::size_t member) -> bool { return differ[run][member]; };
        if (!differs(a) && !differs(b) && std::ranges::none_of(group, differs)) group.push_back(run);
      }
    }
  }
  return groups;
}

}  // namespace tdtfit::analysis
