#pragma once

#include "tdtfit/study.hpp"
#include "tdtfit/validate.hpp"

namespace tdtfit::report {

/// The summary, validation.json and validation.html. `study` is that of the first run that was given.
Documents validation_documents(const Study& study, const Validation& validation);

}  // namespace tdtfit::report
