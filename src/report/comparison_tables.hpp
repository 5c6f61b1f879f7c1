#pragma once

#include <cstddef>
#include <string>

#include "analysis/compare/compare.hpp"
#include "report/numbers.hpp"
#include "report/table.hpp"

// What the page and the terminal summary of a comparison have in common.

namespace tdtfit::report {

/// What the comparison found, in a few sentences.
std::string conclusion_of(const Comparison& comparison);

/// Such as "different material".
std::string_view in_words(Verdict verdict);

std::size_t count_pairs(const Comparison& comparison, Verdict verdict);

/// The verdict and the p-values of each pair.
Table pair_table(const Comparison& comparison);

std::string title_of(const ComparedQuantity& quantity);
Unit unit_of(const ComparedQuantity& quantity);

/// The run, and the test or sample if the run has several entries.
std::string label_of(const Comparison& comparison, const ComparedQuantity& quantity, std::size_t entry);

/// The size of each difference between determined values.
Table difference_table(const Comparison& comparison);

}  // namespace tdtfit::report
