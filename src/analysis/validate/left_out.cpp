#include "analysis/validate/left_out.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "analysis/derived/bands.hpp"
#include "analysis/describe.hpp"
#include "problem/search_stage.hpp"

namespace tdtfit::analysis {
namespace {

/// A refit has few starts. The run's own optimum guards against their missing the best valley, but it has seen the
/// tests that are left out. So it is taken only if they end with a cost that is worse by this factor.
constexpr int refit_starts = 6;
constexpr double clearly_worse = 1.05;

/// The scatter and the misfit set most of a band's width, and far fewer draws show those than the tails of a parameter.
constexpr int draws = 400;

constexpr std::array lists = {&LeftOutPrediction::best_fit, &LeftOutPrediction::plausible, &LeftOutPrediction::median,
                              &LeftOutPrediction::lower, &LeftOutPrediction::upper};

}  // namespace

Fold predict_left_out(const Run& run, const std::vector<std::size_t>& tests, const solver::Heartbeat& heartbeat) {
  Study study = run.study;
  for (const std::size_t test : tests) study.tests[test].held_out = true;
  study.search.starts = std::min(study.search.starts, refit_starts);
  SolverOptions options = run.solver;
  options.kind = SolverKind::fast;
  problem::FitProblem problem(study, options, heartbeat);

  parallel::InlineRunner runner;
  search::Minimum best =
      search::descend(problem, problem.place_of(values_of_tests(run.result.value())), problem::polishing());
  const std::vector<search::Minimum> fresh = problem::run_search(problem, runner).candidates;
  if (!fresh.empty() && fresh.front().cost <= clearly_worse * best.cost + problem.cost_floor()) best = fresh.front();
  if (!std::isfinite(best.cost)) return {.predictions = std::vector<LeftOutPrediction>(tests.size())};

  problem::Posterior posterior(problem, problem::Likelihood(problem, best.x));
  const sampling::WarmUp warm_up = posterior.warm_up({best.x}, runner, "warm-up");
  const Eigen::VectorXd mode = posterior.mode(warm_up, runner, "mode");
  const sampling::Sample sample = sampling::sample(posterior, warm_up, draws, sampling::Patience::until_converged,
                                                   study.search.seed, runner, "sample");
  Fold fold{.r_hat = sample.r_hat};
  for (const std::size_t test : tests) {
    const Test& left_out = study.tests[test];
    const auto curve_at = [&](const Eigen::VectorXd& x) {
      auto solution = problem.solver().solve(left_out.experiment, problem.values_of(test, x), left_out.points);
      return solution ? std::move(solution->response) : std::vector<double>{};
    };
    const Band band = band_of(posterior, sample.draws, test, left_out.points, BandOf::new_specimen);
    fold.predictions.push_back({curve_at(best.x), curve_at(mode), band.median, band.lower, band.upper});
  }
  return fold;
}

parallel::Numbers pack(const Fold& fold) {
  parallel::Numbers numbers = {fold.r_hat};
  for (const LeftOutPrediction& prediction : fold.predictions) {
    for (const auto list : lists) {
      numbers.push_back(static_cast<double>((prediction.*list).size()));
      numbers.insert(numbers.end(), (prediction.*list).begin(), (prediction.*list).end());
    }
  }
  return numbers;
}

Fold unpack_fold(const parallel::Numbers& numbers) {
  auto next = numbers.begin();
  Fold fold{.r_hat = *next++};
  while (next != numbers.end()) {
    LeftOutPrediction& prediction = fold.predictions.emplace_back();
    for (const auto list : lists) {
      (prediction.*list).resize(static_cast<std::size_t>(*next++));
      for (double& value : prediction.*list) value = *next++;
    }
  }
  return fold;
}

}  // namespace tdtfit::analysis
