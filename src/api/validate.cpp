#include "tdtfit/validate.hpp"

#include "analysis/validate/validate.hpp"
#include "api/runs.hpp"
#include "report/validation.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit {

Validation validate_runs(const std::vector<RunSource>& runs, const ValidateOptions& options) {
  if (runs.empty()) throw InputError("a validation needs at least one run");
  const auto validate = [](const std::vector<Run>& fits, const std::vector<std::string>& names,
                           parallel::TaskRunner& runner) {
    Validation validation = analysis::validate(fits, names, runner);
    validation.documents = report::validation_documents(fits.front().study, validation);
    return validation;
  };
  return api::work_on_runs<Validation>({.name = "validate", .stem = "validation"}, runs, options, validate);
}

}  // namespace tdtfit
