#pragma once

#include <vector>

#include "analysis/compare/subject.hpp"
#include "tdtfit/compare.hpp"

namespace tdtfit::analysis {

/// The derived quantities and the parameters side by side, with the differences between those that are determined.
/// A difference is claimed exactly when its interval excludes zero.
std::vector<ComparedQuantity> compare_quantities(const std::vector<Run>& runs, const std::vector<Subject>& subjects);

/// Whether some parameter or term is fixed in one study, and free or fixed at another value in the other.
bool fix_differently(const Study& a, const Study& b);

}  // namespace tdtfit::analysis
