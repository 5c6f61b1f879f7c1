// Two samples may differ in strength, which is judged against the scatter of their specimens, or in the shape of their
// curves. One joint refit, with shared parameters and a free ratio of strengths, tests both: the ratio against 1, and
// its cost against that of the runs apart.

#include "analysis/compare/pairs.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "analysis/compare/explanations.hpp"
#include "analysis/compare/statistic.hpp"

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

  static Trial from(const Numbers& numbers) {
    Unpacker next(numbers);
    return {next.refit(), next.refit(), static_cast<int>(next.count()), next.count() > 0};
  }
  Numbers packed() const {
    Numbers numbers;
    append(numbers, joint);
    append(numbers, apart);
    numbers.insert(numbers.end(), {static_cast<double>(starts), sure ? 1.0 : 0.0});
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
  return trial;
}

/// ln of b's modulus over a's, where they were tested at one temperature. Elsewhere one metal may have two moduli.
double log_modulus_ratio(const Study& a, const Study& b) {
  for (const Test& first : a.tests) {
    for (const Test& second : b.tests) {
      if (!same_temperature(first.experiment.temperature, second.experiment.temperature)) continue;
      return std::log(second.experiment.shear_modulus / first.experiment.shear_modulus);
    }
  }
  return 0;
}

PairComparison judge(const std::vector<Subject>& subjects, std::size_t a, std::size_t b, const Trial& trial) {
  const double log_modulus = log_modulus_ratio(subjects[a].study, subjects[b].study);
  const auto burgers_vector = [&](std::size_t run) { return subjects[run].study.tests[0].experiment.burgers_vector; };
  PairComparison pair{.a = a, .b = b, .one_set = likelihood_ratio(trial.joint, trial.apart)};
  pair.other_metal = std::abs(log_modulus) > std::log(other_modulus) ||
                     std::abs(std::log(burgers_vector(b) / burgers_vector(a))) > std::log(other_burgers_vector);
  JointTest& test = pair.one_set;
  test.starts = trial.starts;
  test.minimum_is_sure = trial.sure;
  pair.shape_p = test.unadjusted_p;
  if (!std::isfinite(trial.joint.cost)) {
    pair.strength = {"strength", 1, 0, HUGE_VAL};
    test.unadjusted_p = 1;
    return pair;
  }

  // The refit's ratio is in units of each run's modulus.
  const LogRatio strength{trial.joint.ratios.back().value + log_modulus, trial.joint.ratios.back().deviation};
  const double deviations = strength.value / strength.deviation;
  pair.strength = ratio_of("strength", strength);
  test.noise_freedom = strength_freedom(subjects[a], subjects[b], strength.deviation);
  pair.strength_p = student_p(deviations, test.noise_freedom);
  test.excess += deviations * deviations;
  test.constraints += 1;
  // A refit that may have missed its minimum is no evidence about the shape.
  const double shape_p = trial.sure || pair.shape_p >= significance ? pair.shape_p : 1;
  test.unadjusted_p = std::min({pair.strength_p / strength_share, shape_p / (1 - strength_share), 1.0});
  return pair;
}

void decide(std::vector<PairComparison>& pairs) {
  std::vector<double> p_values;
  p_values.reserve(pairs.size());
  for (const PairComparison& pair : pairs) p_values.push_back(pair.one_set.unadjusted_p);
  p_values = holm(p_values);
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    PairComparison& pair = pairs[i];
    pair.one_set.p_value = p_values[i];
    if (p_values[i] < significance) {
      pair.verdict = Verdict::material;
    } else if (!pair.one_set.minimum_is_sure && pair.shape_p < shape_level) {
      pair.verdict = Verdict::inconclusive;
    }
  }
}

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

std::vector<PairComparison> compare_pairs(const std::vector<Subject>& subjects, parallel::TaskRunner& runner) {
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
  std::vector<PairComparison> pairs;
  for (std::size_t id = 0; id < runs.size(); ++id) {
    pairs.push_back(judge(subjects, runs[id].first, runs[id].second, Trial::from(trials[id])));
  }
  decide(pairs);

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

bool same_temperature(double a, double b) {
  constexpr double tolerance = 5.5;  // K, so that 20 °C and 25 °C are both room temperature
  return std::abs(a - b) < tolerance;
}

}  // namespace tdtfit::analysis
