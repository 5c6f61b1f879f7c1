#pragma once

#include <optional>
#include <string_view>

#include "report/table.hpp"
#include "tdtfit/compare.hpp"

// Forest plots: a row for each sample, with its interval drawn on a scale that all rows share. Each is empty if it
// would have no interval to draw.

namespace tdtfit::report {

/// The posterior of a parameter, or the interval of a derived quantity for each specimen.
std::optional<Table> forest_of_values(const Comparison& comparison, const ComparedQuantity& quantity);

/// The ratio of a parameter to that of the first run, for the samples whose difference it explains or that do not
/// differ.
std::optional<Table> forest_of_ratios(const Comparison& comparison, std::string_view parameter);

}  // namespace tdtfit::report
