#include "analysis/terms.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "analysis/quality.hpp"
#include "problem/start.hpp"

namespace tdtfit::analysis {
namespace {

/// Heat moves about a millimetre in this time in steel or titanium, and three in copper: less than to the grips.
constexpr double too_quick = 0.1;

/// Where a study gives none: the heat capacity of a unit of volume, in J/(m³ K), is 2.3 to 4 million in common metals.
constexpr double usual_heat_capacity = 3e6;

/// The share of the plastic work that becomes heat (Taylor and Quinney 1934).
constexpr double heat_share = 0.9;

/// A smaller rise, in K, changes the stress by less than specimens differ.
constexpr double notable_rise = 10;

/// A fit that is closer than this share of the peak is within the scatter of specimens, and needs no other term.
constexpr double notable_misfit = 0.015;

/// Terms help if they take the RMS residual below this share of what it was, where a gain has carried over to left-out
/// curves of real campaigns. A larger set is preferred only if it gains another tenth.
constexpr double helpful_ratio = 0.8;
constexpr double worth_another_term = 0.9;

/// Each set is fitted from the best fit, and from this many starts of the search.
constexpr std::size_t fresh_starts = 2;

/// The volume that a response does its work on, for a unit of load.
double volume_of(const Experiment& experiment) {
  if (experiment.kind == TestKind::uniaxial) return 1;
  return std::numbers::pi * (std::pow(experiment.radius, 2) - std::pow(experiment.inner_radius, 2)) * experiment.length;
}

/// The rows in `off` whose bit is set.
std::vector<std::size_t> chosen(const std::vector<std::size_t>& off, std::size_t set) {
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < off.size(); ++i) {
    if ((set >> i & 1U) != 0) rows.push_back(off[i]);
  }
  return rows;
}

double cost_with(const problem::FitProblem& problem, const Eigen::VectorXd& x, const std::vector<std::size_t>& rows,
                 std::size_t start, parallel::TaskRunner& runner) {
  problem::Settings settings = problem.settings();
  std::vector<model::Values> values;
  for (std::size_t test = 0; test < problem.study().tests.size(); ++test) values.push_back(problem.values_of(test, x));
  for (const std::size_t row : rows) {
    const model::ParameterSpec& spec = problem.law().info[row];
    settings[row] = {.min = spec.min, .max = spec.max, .prior = spec.prior};
    for (model::Values& of_test : values) of_test[row] = spec.prior.median;
  }
  problem::FitProblem with_terms(
      problem.study(), settings, problem.options(), [&runner] { runner.heartbeat(); }, problem.law());
  if (start > 0) return problem::run_start(with_terms, start).cost;
  return search::descend(with_terms, with_terms.place_of(values), {.cost_tolerance = 1e-3}).cost;
}

}  // namespace

std::vector<HeatedTest> heated_tests(const Study& study) {
  std::vector<HeatedTest> heated;
  for (std::size_t index = 0; index < study.tests.size(); ++index) {
    const Test& test = study.tests[index];
    const Experiment& experiment = test.experiment;
    double seconds = 0;
    double work = 0;
    for (std::size_t i = 0; i < test.measured.size(); ++i) {
      const double step = test.points[i].load - (i > 0 ? test.points[i - 1].load : 0);
      seconds += std::abs(step) / experiment.program[test.points[i].segment].rate;
      work += step * test.measured[i];
    }
    const double stated = experiment.density * experiment.specific_heat;
    const double rise = heat_share * work / volume_of(experiment) / (stated > 0 ? stated : usual_heat_capacity);
    if (!experiment.adiabatic && seconds < too_quick && rise > notable_rise) heated.push_back({index, seconds, rise});
  }
  return heated;
}

bool has_systematic_misfit(const Study& study, const Result& result) {
  const auto is_systematic = [](const TestResult& test) { return test.noise && test.noise->systematic; };
  return std::ranges::any_of(result.tests, is_systematic) && misfit_of(study, result) > notable_misfit;
}

std::optional<HelpfulTerms> helpful_terms(problem::FitProblem& problem, const Eigen::VectorXd& x,
                                          parallel::TaskRunner& runner, const std::string& stage) {
  std::vector<std::size_t> off;
  for (std::size_t row = 0; row < problem.settings().size(); ++row) {
    if (problem.settings()[row].off) off.push_back(row);
  }
  const std::size_t sets = (std::size_t{1} << off.size()) - 1;
  constexpr std::size_t starts = fresh_starts + 1;
  const auto refit = [&](std::size_t id, const parallel::Numbers& /*input*/) {
    return parallel::Numbers{cost_with(problem, x, chosen(off, id / starts + 1), id % starts, runner)};
  };
  const auto costs = runner.run(stage, std::vector<parallel::Numbers>(sets * starts), refit);

  const double cost = problem.evaluate(x, search::Derivatives::no).value().cost();
  std::optional<HelpfulTerms> best;
  double least = helpful_ratio / worth_another_term;
  for (std::size_t id = 0; id < costs.size(); ++id) {
    const std::size_t set = id / starts + 1;
    const double ratio = std::sqrt(costs[id].front() / cost);
    const double penalised = ratio / std::pow(worth_another_term, std::popcount(set));
    if (!(penalised < least)) continue;
    least = penalised;
    best = {.rms_ratio = ratio};
    for (const std::size_t row : chosen(off, set)) best->names.push_back(problem.law().info[row].name);
  }
  return best;
}

}  // namespace tdtfit::analysis
