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

store::Output json_of(const Run& run) { return {json_name, store::result_json(result_of(run))}; }

}  // namespace

Result result_of(const Run& run) {
  return run.result.value_or(Result{.cost = std::numeric_limits<double>::quiet_NaN(), .solver = run.solver.kind});
}

std::vector<store::Output> outputs_of(const Run& run) {
  const std::optional<Result>& result = run.result;
  // result.json comes last, so that a script which waits for it finds the others.
  return {{table_name, result ? report::fit_csv(run) : ""},
          {draws_name, result && result->sampling ? report::posterior_csv(result->draws) : ""},
          {page_name, result ? report::fit_page(run) : ""},
          json_of(run)};
}

PartialResults partial_results() {
  return {.update = summarise_saved_starts, .outputs = [](const Run& run, Occasion occasion) {
            return occasion == Occasion::stop ? outputs_of(run) : std::vector{json_of(run)};
          }};
}

}  // namespace tdtfit::run
