#include "run/fit_job.hpp"

#include <fmt/format.h>

#include <utility>

#include "fit/pipeline.hpp"
#include "problem/fit_problem.hpp"
#include "run/outputs.hpp"
#include "run/plan.hpp"
#include "solver/petsc/options.hpp"
#include "tdtfit/fit.hpp"

namespace tdtfit::run {
namespace {

void introduce(Job& job) {
  const Run& run = job.run();
  if (run.progress.finished) return job.info("the fit is already finished; --starts with a higher number extends it");
  job.info(
      fmt::format("fitting '{}' from {} starts on the {} solver{}", run.study.name, run.study.search.starts,
                  solver::name_of(run.solver.kind),
                  run.progress.saved_tasks > 0 ? fmt::format(", with {} saved tasks", run.progress.saved_tasks) : ""));
  for (const Test& test : run.study.tests) {
    for (const std::string& note : test.notes) job.info(fmt::format("{}: {}", test.name, note));
    for (const std::string& warning : test.warnings) job.warn(fmt::format("{}: {}", test.name, warning));
  }
}

/// The first checkpoint is saved before the ranks meet, so a signal during the start leaves a run to resume.
void carry_out(Job& job, const std::function<store::Checkpoint()>& plan) {
  const Run run = job.share([&] {
    job.begin(plan(), partial_results(job));
    introduce(job);
    return job.run();
  });
  if (!run.progress.finished) {
    solver::set_petsc_options(run.petsc_options);
    job.keep(fit::run_pipeline(run, job.runner(), [&](Result partial) { job.keep(std::move(partial)); }));
  }
  write_outputs(job);
  job.finish();
}

}  // namespace

void run_fit(Job& job, const std::function<Run()>& read, bool overwrite) {
  carry_out(job, [&] {
    const Run wanted = read();
    const problem::FitProblem check(wanted.study, wanted.solver);  // It refuses a study with nothing to fit to.
    return plan_fit(job.claim_folder(), wanted, overwrite);
  });
}

void resume_fit(Job& job, const std::filesystem::path& run, std::optional<int> starts, bool add_intervals) {
  carry_out(job, [&] {
    check_resumable(run);
    return plan_resume(*job.claim_folder(), starts, add_intervals);
  });
}

}  // namespace tdtfit::run

tdtfit::Result tdtfit::fit_study(const Study& study, const FitOptions& options) {
  run::Job job({.folder = options.folder, .max_seconds = options.max_seconds});
  const auto read = [&] { return Run{.study = study, .solver = options.solver, .intervals = options.intervals}; };
  job.conduct([&] { run::run_fit(job, read, options.overwrite); });
  return run::result_of(job.run());
}
