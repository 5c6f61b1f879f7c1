#pragma once

#include <string>
#include <vector>

#include "analysis/compare/compare.hpp"
#include "tdtfit/run.hpp"

// What users read of a comparison. None of these shows a value that the data do not determine.

namespace tdtfit::report {

/// comparison.json. Equal comparisons give equal bytes.
std::string comparison_json(const std::vector<Run>& runs, const Comparison& comparison);

/// comparison.csv: the same in one long table.
std::string comparison_csv(const Comparison& comparison);

/// comparison.html: one page that works offline.
std::string comparison_page(const std::vector<Run>& runs, const Comparison& comparison);

/// The closing summary, for a terminal.
std::string comparison_summary(const Comparison& comparison);

}  // namespace tdtfit::report
