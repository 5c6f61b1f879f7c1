#pragma once

// Boost.Math is slow to compile, so it is instantiated once, behind these functions.

namespace tdtfit::analysis {

/// The probability that χ² exceeds `value`.
double chi_squared_tail(double value, double degrees_of_freedom);

/// The probability that Fisher's F exceeds `value`.
double fisher_tail(double value, double numerator_freedom, double denominator_freedom);

}  // namespace tdtfit::analysis
