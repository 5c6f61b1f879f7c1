#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "report/numbers.hpp"
#include "report/table.hpp"
#include "tdtfit/compare.hpp"

// What the page and the terminal summary of a comparison have in common.

namespace tdtfit::report {

/// Each sample from the weakest to the strongest, with its groups, and how it differs from the first run.
Table sample_table(const Comparison& comparison);

/// The verdict on each pair, with its difference in flow stress and its simplest explanation.
Table pair_table(const Comparison& comparison);

std::string title_of(const ComparedQuantity& quantity);
Unit unit_of(const ComparedQuantity& quantity);

/// The run of these entries, and the test or sample if it is one of several.
std::string label_of(const Comparison& comparison, const ComparedQuantity& quantity,
                     const std::vector<std::size_t>& entries);

/// The size of each difference between determined values.
Table difference_table(const Comparison& comparison);

}  // namespace tdtfit::report
