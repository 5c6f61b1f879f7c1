#pragma once

#include <string>

#include "tdtfit/run.hpp"

// What users read of a fit. The run must have a result. A partial one is marked as such, and of a poor one the page and
// the summary show less than the `full` run holds.

namespace tdtfit::report {

/// fit.csv: the measured value, the model and the residual at each point.
std::string fit_csv(const Run& run);

/// posterior.csv: a row for each draw, as R's `posterior` package reads it. The result must have draws.
std::string posterior_csv(const Draws& draws);

/// report.html: one page that works offline.
std::string fit_page(const Run& full);

/// The closing summary, for a terminal.
std::string fit_summary(const Run& full);

}  // namespace tdtfit::report
