#include "analysis/validate/left_out.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/describe.hpp"
#include "problem/search_stage.hpp"

namespace tdtfit::analysis {
namespace {

/// A refit has few starts. The run's own optimum guards against their missing the best valley, but it has seen the test
/// that is left out. So it is taken only if they end with a cost that is worse by this factor.
constexpr int refit_starts = 6;
constexpr double clearly_worse = 1.05;

/// The scatter and the misfit set most of a band's width, and far fewer draws show those than the tails of a parameter.
constexpr int draws = 400;

}  // namespace

LeftOutPrediction predict_left_out(const Run& run, std::size_t test, const solver::Heartbeat& heartbeat) {
  Study study = run.study;
  study.tests[test].held_out = true;
  study.search.starts = std::min(study.search.starts, refit_starts);
  SolverOptions options = run.solver;
  options.kind = SolverKind::fast;
  problem::FitProblem problem(study, options, heartbeat);

  parallel::InlineRunner runner;
  search::Minimum best =
      search::descend(problem, problem.place_of(values_of_tests(run.result.value())), problem::polishing());
  const std::vector<search::Minimum> fresh = problem::run_search(problem, runner).candidates;
  if (!fresh.empty() && fresh.front().cost <= clearly_worse * best.cost + problem.cost_floor()) best = fresh.front();
  if (!std::isfinite(best.cost)) return {};

  LeftOutPrediction prediction;
  const Test& left_out = study.tests[test];
  if (auto solution = problem.solver().solve(left_out.experiment, problem.values_of(test, best.x), left_out.points)) {
    prediction.best_fit = std::move(solution->response);
  }
  problem::Posterior posterior(problem, problem::Likelihood(problem, best.x));
  const sampling::Sample sample = sampling::sample(posterior, posterior.warm_up({best.x}, runner, "warm-up"), draws,
                                                   sampling::Patience::none, study.search.seed, runner, "sample");
  prediction.band = band_of(posterior, sample.draws, test, left_out.points, BandOf::new_specimen);
  return prediction;
}

}  // namespace tdtfit::analysis
