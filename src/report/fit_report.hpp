#pragma once

#include <string>

#include "tdtfit/result.hpp"
#include "tdtfit/study.hpp"

// What users read of a fit. Each text depends on its arguments alone, and marks a partial result as such.

namespace tdtfit::report {

/// fit.csv: the measured value, the model and the residual at each point.
std::string fit_csv(const Study& study, const Result& result);

/// report.html: one page that works offline.
std::string fit_page(const Study& study, const Result& result);

/// The closing summary, for a terminal.
std::string fit_summary(const Study& study, const Result& result);

}  // namespace tdtfit::report
