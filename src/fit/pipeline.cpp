#include "fit/pipeline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "analysis/assess.hpp"
#include "analysis/describe.hpp"
#include "analysis/held_out.hpp"
#include "analysis/quality.hpp"
#include "analysis/terms.hpp"
#include "fit/confirm.hpp"
#include "fit/snapshots.hpp"
#include "report/doubts.hpp"
#include "report/findings.hpp"
#include "report/predictions.hpp"
#include "report/quality_text.hpp"
#include "report/terms_text.hpp"

namespace tdtfit::fit {
namespace {

Result describe_best(problem::FitProblem& fast, const problem::SearchOutcome& search, const Eigen::VectorXd& x,
                     SolverKind searched_with) {
  Result result = analysis::describe_fit(fast, search, x);
  result.solver = searched_with;
  for (const Doubt& doubt : report::quality_doubts(fast.study(), result)) result.warnings.push_back(doubt.text);
  return result;
}

/// The last step for any result that leaves the pipeline, partial or not.
Result concluded(Result result, problem::FitProblem& fast) {
  report::warn_of_predictions(analysis::choose_predictions(result, fast), result);
  report::add_doubts(fast.study(), result);
  return result;
}

class Pipeline {
 public:
  Pipeline(const Run& run, parallel::TaskRunner& runner)
      : run_(run),
        runner_(runner),
        fast_(run.study, fast_options(run.solver), heartbeat()),
        confirmer_(fast_, run.solver, runner) {}

  Result fit(const std::function<void(Result)>& keep) {
    const problem::SearchOutcome search = run_search();
    keep(partial_result(fast_, search, search.candidates.front().x, run_.solver.kind));

    const ConfirmedFit best = confirmer_.confirm(search.candidates, "confirm", Polish::if_needed);
    Result result = describe_best(fast_, search, best.x, run_.solver.kind);
    confirmer_.report(best, result);
    keep(concluded(result, fast_));

    const bool plausible_softens = run_.intervals && assess(result, search, best.x);
    advise(result, best.x, plausible_softens);
    result.complete = true;
    result = concluded(std::move(result), fast_);
    add_snapshots(result, run_.study, analysis::values_of_curves(result, fast_), fast_options(run_.solver), runner_);
    return result;
  }

 private:
  solver::Heartbeat heartbeat() {
    return [this] { runner_.heartbeat(); };
  }

  problem::SearchOutcome run_search() {
    problem::FitProblem problem(run_.study, run_.solver, heartbeat());
    problem::SearchOutcome search = problem::run_search(problem, runner_);
    // A search on PETSc may end on the very edge of what is feasible, just beyond the fast solver's reach.
    std::erase_if(search.candidates, [&](const search::Minimum& end) { return fast_.failure_at(end.x).has_value(); });
    if (search.candidates.empty()) throw_infeasible(problem);
    return search;
  }

  [[noreturn]] void throw_infeasible(problem::FitProblem& problem) const {
    const std::optional<Failure> failure = problem.failure_at(Eigen::VectorXd::Constant(problem.dimension(), 0.5));
    throw std::runtime_error(fmt::format(
        "none of the {} starts found parameters for which the model has a solution{}. Check the fixed parameters, the "
        "bounds, the temperature and the rate.",
        run_.study.search.starts, failure ? " (in the middle of the bounds: " + failure->message + ")" : ""));
  }

  /// Returns whether the plausible set softens only because chi_i exceeds chi0.
  bool assess(Result& result, const problem::SearchOutcome& search, const Eigen::VectorXd& best) {
    std::vector<Eigen::VectorXd> fits = {best};
    for (const search::Minimum& candidate : search.candidates) {
      if (candidate.x != best) fits.push_back(candidate.x);
    }
    analysis::add_missing_grids(result, run_.study);
    const analysis::Findings findings = analysis::assess(result, fast_, fits, runner_);
    report::put_into_words(findings, result);
    return findings.plausible_softens;
  }

  /// Says where the model may be the wrong one.
  void advise(Result& result, const Eigen::VectorXd& best, bool plausible_softens) {
    const bool best_softens = analysis::softens_by_ordering(fast_, best);
    if (best_softens || plausible_softens) {
      result.warnings.push_back(report::softening_warning(best_softens, plausible_softens));
    }
    if (const auto heated = analysis::heated_tests(run_.study); !heated.empty()) {
      result.warnings.push_back(report::heating_advice(run_.study, heated));
    }
    if (!analysis::has_systematic_misfit(run_.study, result)) return;
    if (const auto terms = analysis::helpful_terms(fast_, best, runner_, "terms")) {
      result.warnings.push_back(report::terms_advice(run_.study, *terms));
    }
  }

  const Run& run_;
  parallel::TaskRunner& runner_;
  problem::FitProblem fast_;
  Confirmer confirmer_;
};

}  // namespace

SolverOptions fast_options(SolverOptions options) {
  options.kind = SolverKind::fast;
  return options;
}

Result partial_result(problem::FitProblem& fast, const problem::SearchOutcome& search, const Eigen::VectorXd& x,
                      SolverKind searched_with) {
  return concluded(describe_best(fast, search, x, searched_with), fast);
}

Result run_pipeline(const Run& run, parallel::TaskRunner& runner, const std::function<void(Result)>& keep) {
  return Pipeline(run, runner).fit(keep);
}

}  // namespace tdtfit::fit
