#include "problem/search_stage.hpp"

#include <algorithm>
#include <cmath>

#include "problem/start.hpp"

namespace tdtfit::problem {
namespace {

using search::Minimum;

constexpr std::size_t max_candidates = 4;

/// Minima closer than this along every axis of the unit box are the same one.
constexpr double distinct_distance = 0.02;

/// A cost within this factor of the best has an RMS residual within 0.1 % of it.
constexpr double same_cost = 1.002;

/// Where this share of the starts agree, there is no sign of a second valley to look for.
constexpr double unanimous = 0.9;

std::vector<Minimum> best_distinct(std::vector<Minimum> minima) {
  std::ranges::stable_sort(minima, {}, &Minimum::cost);
  std::vector<Minimum> chosen;
  for (const Minimum& minimum : minima) {
    if (chosen.size() == max_candidates || !std::isfinite(minimum.cost)) break;
    const auto same = [&](const Minimum& other) {
      return ((other.x - minimum.x).array().abs() < distinct_distance).all();
    };
    if (std::ranges::none_of(chosen, same)) chosen.push_back(minimum);
  }
  return chosen;
}

std::vector<Minimum> unpack_all(const std::vector<parallel::Numbers>& outputs) {
  std::vector<Minimum> minima;
  minima.reserve(outputs.size());
  for (const parallel::Numbers& output : outputs) minima.push_back(unpack_minimum(output));
  return minima;
}

/// The minima of real curves lie at opposite ends of flat directions, and one may attract few starts. So from the best
/// fit, each shared variable in turn is held at either end of its range while the others follow, and is then let go.
std::vector<Minimum> hop_from(const Minimum& best, FitProblem& problem, parallel::TaskRunner& runner,
                              const std::string& stage) {
  std::vector<parallel::Numbers> inputs;
  for (int i = 0; i < problem.dimension(); ++i) {
    if (problem.variables()[i].scope != Scope::study || problem.variables()[i].inert) continue;
    for (const double end : {0.0, 1.0}) {
      if (std::abs(best.x[i] - end) < distinct_distance) continue;
      inputs.push_back(pack(best));
      inputs.back().insert(inputs.back().end(), {static_cast<double>(i), end});
    }
  }
  return unpack_all(runner.run(stage, inputs, [&](std::size_t /*id*/, const parallel::Numbers& input) {
    const auto variable = static_cast<int>(input[input.size() - 2]);
    Eigen::VectorXd x = best.x;
    x[variable] = input.back();
    x = search::descend(problem, x, {.held = {variable}, .max_evaluations = 40, .cost_tolerance = 1e-3}).x;
    return pack(search::descend(problem, x, {.cost_tolerance = 1e-4}));
  }));
}

}  // namespace

int SearchOutcome::starts_reaching(double cost, double cost_floor) const {
  const double limit = same_cost * cost + cost_floor;
  return static_cast<int>(std::ranges::count_if(costs_reached, [&](double reached) { return reached <= limit; }));
}

parallel::Numbers pack(const Minimum& minimum) {
  parallel::Numbers numbers{minimum.cost, static_cast<double>(minimum.evaluations), minimum.converged ? 1.0 : 0.0};
  numbers.insert(numbers.end(), minimum.x.data(), minimum.x.data() + minimum.x.size());
  return numbers;
}

Minimum unpack_minimum(const parallel::Numbers& numbers) {
  const bool converged = numbers.at(2) != 0;
  return {.x = Eigen::Map<const Eigen::VectorXd>(numbers.data() + 3, std::ssize(numbers) - 3),
          .cost = numbers[0],
          .evaluations = static_cast<int>(numbers[1]),
          .converged = converged};
}

search::DescentOptions polishing() { return {.max_evaluations = 600, .cost_tolerance = 1e-6}; }

std::vector<Minimum> descend_from(search::LeastSquaresProblem& problem, const std::vector<Eigen::VectorXd>& starts,
                                  const search::DescentOptions& options, parallel::TaskRunner& runner,
                                  const std::string& stage) {
  std::vector<parallel::Numbers> inputs;
  for (const Eigen::VectorXd& start : starts) inputs.emplace_back(start.begin(), start.end());
  std::vector<Minimum> minima = unpack_all(runner.run(stage, inputs, [&](std::size_t id, const parallel::Numbers&) {
    return pack(search::descend(problem, starts[id], options));
  }));
  std::ranges::stable_sort(minima, {}, &Minimum::cost);
  return minima;
}

SearchOutcome summarise_starts(const std::vector<parallel::Numbers>& outputs) {
  SearchOutcome outcome{.starts = unpack_all(outputs)};
  outcome.candidates = best_distinct(outcome.starts);
  for (const Minimum& start : outcome.starts) outcome.costs_reached.push_back(start.cost);
  return outcome;
}

SearchOutcome run_search(FitProblem& problem, parallel::TaskRunner& runner, const std::string& stage) {
  const auto start = [&](std::size_t id, const parallel::Numbers& /*input*/) { return pack(run_start(problem, id)); };
  const std::vector<parallel::Numbers> no_inputs(problem.study().search.starts);
  SearchOutcome outcome = summarise_starts(runner.run(stage, no_inputs, start));

  if (!outcome.candidates.empty() && outcome.starts_reaching(outcome.candidates.front().cost, problem.cost_floor()) <
                                         unanimous * static_cast<double>(outcome.starts.size())) {
    std::vector<Minimum> minima = hop_from(outcome.candidates.front(), problem, runner, stage + "/hop");
    minima.insert(minima.begin(), outcome.candidates.begin(), outcome.candidates.end());
    outcome.candidates = best_distinct(std::move(minima));
  }

  // The starts stop early, since most of them lose. Only the best few are followed to the end of their valleys.
  const auto polish = [&](std::size_t /*id*/, const parallel::Numbers& input) {
    return pack(search::descend(problem, unpack_minimum(input).x, polishing()));
  };
  std::vector<parallel::Numbers> inputs;
  for (const Minimum& candidate : outcome.candidates) inputs.push_back(pack(candidate));
  const std::vector<Minimum> polished = unpack_all(runner.run(stage + "/polish", inputs, polish));
  for (std::size_t i = 0; i < polished.size(); ++i) {
    const auto origin = std::ranges::find(outcome.starts, outcome.candidates[i].x, &Minimum::x);
    if (origin != outcome.starts.end()) outcome.costs_reached[origin - outcome.starts.begin()] = polished[i].cost;
  }
  outcome.candidates = best_distinct(polished);
  return outcome;
}

}  // namespace tdtfit::problem
