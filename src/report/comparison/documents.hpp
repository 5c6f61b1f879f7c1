#pragma once

#include <string>
#include <vector>

#include "tdtfit/compare.hpp"

// What users read of a comparison.

namespace tdtfit::report {

/// Each reason to doubt it.
std::vector<std::string> comparison_warnings(const std::vector<Run>& runs, const Comparison& comparison);

/// comparison.json. Equal comparisons give equal bytes.
std::string comparison_json(const std::vector<Run>& runs, const Comparison& comparison);

/// comparison.csv: the same in one long table.
std::string comparison_csv(const Comparison& comparison);

/// comparison.html: one page that works offline.
std::string comparison_page(const std::vector<Run>& runs, const Comparison& comparison);

/// The closing summary, for a terminal.
std::string comparison_summary(const Comparison& comparison);

}  // namespace tdtfit::report
