#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/findings.hpp"
#include "tdtfit/result.hpp"

// What is said of a prediction that the best fit does not give, or that many draws do not.

namespace tdtfit::report {

/// Adds a warning for each finding, and for each test whose band leaves out many draws.
void warn_of_predictions(const std::vector<analysis::PredictionFinding>& findings, Result& result);

/// A clause about a band that leaves out this share of the draws. Nothing if they are too few to matter.
std::optional<std::string> band_caveat(double unsolved, bool has_band);

}  // namespace tdtfit::report
