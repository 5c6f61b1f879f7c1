#include "tdtfit/compare.hpp"

#include "analysis/compare/compare.hpp"
#include "api/runs.hpp"
#include "report/comparison/documents.hpp"
#include "report/doubts.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit {

Comparison compare_runs(const std::vector<RunSource>& runs, const CompareOptions& options) {
  if (runs.size() < 2) throw InputError("a comparison needs at least two runs");
  if (options.scatter && !(*options.scatter >= 0 && *options.scatter < 1)) {
    throw InputError("options.scatter must be a fraction from 0 to under 1, such as 0.02");
  }
  const auto compare = [&](std::vector<Run> fits, const std::vector<std::string>& names, parallel::TaskRunner& runner) {
    Comparison comparison = analysis::compare(fits, names, options.scatter, runner);
    for (Run& fit : fits) report::add_doubts(fit.study, fit.result.value());  // It may have gained a posterior.
    comparison.warnings = report::comparison_warnings(fits, comparison);
    comparison.documents = {.summary = report::comparison_summary(comparison),
                            .json = report::comparison_json(fits, comparison),
                            .csv = report::comparison_csv(comparison),
                            .html = report::comparison_page(fits, comparison)};
    return comparison;
  };
  return api::work_on_runs<Comparison>(
      {.name = "compare", .stem = "comparison", .settings = {options.scatter.value_or(-1)}}, runs, options, compare);
}

}  // namespace tdtfit
