#include "tdtfit/compare.hpp"

#include "analysis/compare/compare.hpp"
#include "api/runs.hpp"
#include "report/comparison_report.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit {

Comparison compare_runs(const std::vector<RunSource>& runs, const CompareOptions& options) {
  if (runs.size() < 2) throw InputError("a comparison needs at least two runs");
  const auto compare = [](const std::vector<Run>& fits, const std::vector<std::string>& names,
                          parallel::TaskRunner& runner) {
    Comparison comparison = analysis::compare(fits, names, runner);
    comparison.documents = {.summary = report::comparison_summary(comparison),
                            .json = report::comparison_json(fits, comparison),
                            .csv = report::comparison_csv(comparison),
                            .html = report::comparison_page(fits, comparison)};
    return comparison;
  };
  return api::work_on_runs<Comparison>({.name = "compare", .stem = "comparison"}, runs, options, compare);
}

}  // namespace tdtfit
