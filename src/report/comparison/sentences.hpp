#pragma once

#include <cstddef>
#include <string>

#include "tdtfit/compare.hpp"

namespace tdtfit::report {

/// What the comparison found: the measured difference, the verdict, its possible causes and the scatter behind it.
std::string conclusion_of(const Comparison& comparison);

/// Such as "3.9 (3.5 to 4.4)", or "+12.8 % (+9.6 to +16.1)".
std::string ratio_text(const Ratio& ratio);
std::string change_text(const Ratio& ratio);

/// Such as "rho_i × 3.9 (3.5 to 4.4)", joined by "with".
std::string explanation_text(const Explanation& explanation);

/// Such as "293 K, 0.001/s".
std::string conditions_text(const Entry& entry);

/// Such as "0.03" or "< 0.0001".
std::string p_text(double p);

/// "a" to "z", and then "a2".
std::string group_letter(std::size_t group);

}  // namespace tdtfit::report
