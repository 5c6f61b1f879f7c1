#include "run/fit_job.hpp"

#include <fmt/format.h>

#include <utility>

#include "fit/pipeline.hpp"
#include "report/doubts.hpp"
#include "run/outputs.hpp"
#include "solver/petsc/options.hpp"
#include "solver/solver.hpp"

namespace tdtfit::run {
namespace {

void introduce(Job& job) {
  const Run& run = job.run();
  if (run.progress.finished)
    return job.info("the fit is already finished; --starts or --draws with a higher number extends it");
  job.info(
      fmt::format("fitting '{}' from {} starts on the {} solver{}", run.study.name, run.study.search.starts,
                  solver::name_of(run.solver.kind),
                  run.progress.saved_tasks > 0 ? fmt::format(", with {} saved tasks", run.progress.saved_tasks) : ""));
  for (const Test& test : run.study.tests) {
    for (const std::string& note : test.notes) job.info(fmt::format("{}: {}", test.name, note));
  }
  for (const Doubt& doubt : report::data_doubts(run.study)) job.warn(doubt.text);
}

}  // namespace

Run carry_out_fit(const JobOptions& options, const std::function<store::Checkpoint(Job&)>& plan) {
  Job job(options);
  job.conduct([&] {
    // The first checkpoint is saved before the ranks meet, so a signal during the start leaves a run to resume.
    const Run run = job.share([&] {
      store::Checkpoint checkpoint = plan(job);
      if (checkpoint.run.result) report::add_doubts(checkpoint.run.study, *checkpoint.run.result);
      job.begin(std::move(checkpoint), partial_results());
      introduce(job);
      return job.run();
    });
    if (!run.progress.finished) {
      solver::set_petsc_options(run.petsc_options);
      job.keep(fit::run_pipeline(run, job.runner(), [&](Result partial) { job.keep(std::move(partial)); }));
    }
    job.finish([&] { return outputs_of(job.run()); });
  });
  return job.run();
}

}  // namespace tdtfit::run
