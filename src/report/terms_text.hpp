#pragma once

#include <string>
#include <vector>

#include "analysis/terms.hpp"

namespace tdtfit::report {

/// Advice to make these tests adiabatic. There must be at least one.
std::string heating_advice(const Study& study, const std::vector<analysis::HeatedTest>& tests);

/// Advice to try these terms.
std::string terms_advice(const Study& study, const analysis::HelpfulTerms& terms);

}  // namespace tdtfit::report
