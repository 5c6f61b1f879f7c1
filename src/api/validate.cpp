#include "tdtfit/validate.hpp"

#include "analysis/validate/validate.hpp"
#include "api/runs.hpp"
#include "report/validation.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit {

Validation validate_runs(const std::vector<RunSource>& runs, const ValidateOptions& options) {
  if (runs.empty()) throw InputError("a validation needs at least one run");
  if (options.by) api::check_count(static_cast<long>(*options.by), 0, 2, "options.by");
  const auto validate = [&](const std::vector<Run>& fits, const std::vector<std::string>& names,
                            parallel::TaskRunner& runner) {
    Validation validation = analysis::validate(fits, names, options.by, runner);
    validation.documents = report::validation_documents(fits.front().study, validation);
    return validation;
  };
  const double by = options.by ? static_cast<int>(*options.by) : -1;
  return api::work_on_runs<Validation>({.name = "validate", .stem = "validation", .settings = {by}}, runs, options,
                                       validate);
}

}  // namespace tdtfit
