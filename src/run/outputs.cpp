#include "run/outputs.hpp"

#include <limits>

#include "fit/pipeline.hpp"
#include "report/fit_report.hpp"
#include "store/result_json.hpp"

namespace tdtfit::run {
namespace {

constexpr const char* json_name = output_names[0];
constexpr const char* table_name = output_names[1];
constexpr const char* page_name = output_names[2];
constexpr const char* draws_name = output_names[3];

/// The pipeline keeps its own results once the starts, which are its first stage, have all finished.
void summarise_saved_starts(store::Checkpoint& checkpoint) {
  Run& run = checkpoint.run;
  if (checkpoint.ledger.stages().empty()) return;
  const parallel::Stage& stage = checkpoint.ledger.stages().front();
  if (run.result && static_cast<std::size_t>(run.result->starts) >= stage.finished()) return;

  std::vector<parallel::Numbers> finished;
  for (const std::optional<parallel::Numbers>& output : stage.outputs) {
    if (output) finished.push_back(*output);
  }
  problem::FitProblem problem(run.study, fit::fast_options(run.solver));
  const problem::SearchOutcome search = problem::summarise_starts(finished);
  if (search.candidates.empty() || problem.failure_at(search.candidates.front().x)) return;
  run.result = fit::partial_result(problem, search, search.candidates.front().x, run.solver.kind);
}

void write_json(Job& job) { job.write(json_name, store::result_json(result_of(job.run()))); }

}  // namespace

Result result_of(const Run& run) {
  return run.result.value_or(Result{.cost = std::numeric_limits<double>::quiet_NaN(), .solver = run.solver.kind});
}

void write_outputs(Job& job) {
  if (!job.leads()) return;
  write_json(job);
  const Run& run = job.run();
  if (!run.result) return;
  job.write(table_name, report::fit_csv(run));
  if (run.result->sampling) job.write(draws_name, report::posterior_csv(run.result->draws));
  job.write(page_name, report::fit_page(run));
}

PartialResults partial_results(Job& job) {
  return {.update = summarise_saved_starts,
          .write = [&job](Occasion occasion) { occasion == Occasion::stop ? write_outputs(job) : write_json(job); }};
}

}  // namespace tdtfit::run
