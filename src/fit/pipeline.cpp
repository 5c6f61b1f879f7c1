#include "fit/pipeline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "analysis/assess.hpp"
#include "fit/confirm.hpp"
#include "fit/snapshots.hpp"
#include "report/findings.hpp"

namespace tdtfit::fit {
namespace {

class Pipeline {
 public:
  Pipeline(const Run& run, parallel::TaskRunner& runner)
      : run_(run),
        runner_(runner),
        fast_(run.study, fast_options(run.solver), heartbeat()),
        confirmer_(fast_, run.solver, runner) {}

  Result fit(const std::function<void(Result)>& keep) {
    const problem::SearchOutcome search = run_search();
    keep(describe(search, search.candidates.front().x));

    const ConfirmedFit best = confirmer_.confirm(search.candidates, "confirm", Polish::if_needed);
    Result result = describe(search, best.x);
    confirmer_.report(best, result);
    keep(result);

    if (run_.intervals) result = assess(search, best);
    add_snapshots(result, run_.study, fast_options(run_.solver), runner_);
    result.complete = true;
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

  Result describe(const problem::SearchOutcome& search, const Eigen::VectorXd& x) {
    return partial_result(fast_, search, x, run_.solver.kind);
  }

  /// A profile may find a better optimum, which is confirmed in its turn. If that moves it, it is assessed once more.
  Result assess(const problem::SearchOutcome& search, ConfirmedFit best) {
    analysis::Assessment assessment = analysis::assess(fast_, search, best.x, runner_, "assess");
    if (assessment.improved) best = confirmer_.confirm({{.x = assessment.x}}, "reconfirm", Polish::if_needed);
    if (assessment.improved && best.x != assessment.x) {
      assessment = analysis::assess(fast_, search, best.x, runner_, "reassess");
      if (assessment.improved) best = confirmer_.confirm({{.x = assessment.x}}, "reassess/confirm", Polish::never);
    }
    assessment.result.solver = run_.solver.kind;
    report::put_into_words(assessment.findings, assessment.result);
    confirmer_.report(best, assessment.result);
    return std::move(assessment.result);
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
  Result result = analysis::describe_fit(fast, search, x);
  result.solver = searched_with;
  report::warn_of_unsolved(analysis::unsolved_tests(fast, result), result);
  return result;
}

Result run_pipeline(const Run& run, parallel::TaskRunner& runner, const std::function<void(Result)>& keep) {
  return Pipeline(run, runner).fit(keep);
}

}  // namespace tdtfit::fit
