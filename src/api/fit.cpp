#include "tdtfit/fit.hpp"

#include "api/checks.hpp"
#include "problem/fit_problem.hpp"
#include "run/fit_job.hpp"
#include "run/outputs.hpp"
#include "run/plan.hpp"

namespace tdtfit {
namespace {

Run checked_run(Study study, const FitOptions& options) {
  api::check(study);
  api::check(options.solver, "options.solver");
  api::check_time_limit(options.max_seconds, "options.max_seconds");
  const problem::FitProblem has_data(study, options.solver);  // It refuses a study with nothing to fit to.
  return {.study = std::move(study),
          .solver = options.solver,
          .intervals = options.intervals,
          .petsc_options = options.petsc_options};
}

}  // namespace

Result fit_study(const Study& study, const FitOptions& options) {
  try {
    return run::result_of(run_fit([&] { return study; }, options));
  } catch (const Interrupted& stop) {
    return run::result_of(stop.run() != nullptr ? *stop.run() : Run{.solver = options.solver});
  }
}

Run run_fit(const std::function<Study()>& read, const FitOptions& options) {
  return run::carry_out_fit({options.folder, options.max_seconds, options.control}, [&](run::Job& job) {
    const Run wanted = checked_run(read(), options);
    return run::plan_fit(job.claim_folder(), wanted, options.overwrite);
  });
}

void check_fit(const Study& study, const FitOptions& options) {
  const Run wanted = checked_run(study, options);
  if (!options.folder.empty() && !options.overwrite) run::check_continuable(options.folder, wanted);
}

Run resume_fit(const std::filesystem::path& run, const ResumeOptions& options) {
  return run::carry_out_fit({run_folder(run), options.max_seconds, options.control}, [&](run::Job& job) {
    if (run.empty()) throw InputError("the name of the run is empty. Give its folder, such as runs/first.");
    if (options.starts) api::check_count(*options.starts, 1, most_starts, "options.starts");
    if (options.draws) api::check_count(*options.draws, 1, most_draws, "options.draws");
    api::check_time_limit(options.max_seconds, "options.max_seconds");
    run::check_resumable(run);
    return run::plan_resume(*job.claim_folder(), options);
  });
}

}  // namespace tdtfit
