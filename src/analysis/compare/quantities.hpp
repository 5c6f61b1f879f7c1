#pragma once

#include <vector>

#include "analysis/compare/compare.hpp"

namespace tdtfit::analysis {

/// The parameters and derived quantities side by side, with the differences between those that are determined.
/// A difference is claimed only within a pair that the joint refit found different.
std::vector<ComparedQuantity> compare_quantities(const std::vector<Run>& runs,
                                                 const std::vector<PairComparison>& pairs);

/// Whether some parameter is fixed in one study, and free or fixed at another value in the other.
bool fix_differently(const Study& a, const Study& b);

/// Holm's correction: rejecting where these are below α makes any false claim with a chance of at most α.
std::vector<double> holm(const std::vector<double>& p_values);

}  // namespace tdtfit::analysis
