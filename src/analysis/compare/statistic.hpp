#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "analysis/compare/refit.hpp"
#include "tdtfit/compare.hpp"

namespace tdtfit::analysis {

/// The chance of any false claim in a family of tests.
inline constexpr double significance = 0.05;

/// The excess cost of a joint refit, referred to χ² with as many degrees of freedom as it gives up. It sets the fields
/// up to `unadjusted_p`, but for `noise_freedom`.
JointTest likelihood_ratio(const Refit& joint, const Refit& apart);

/// The degrees of freedom of the Student's t that has the kurtosis of a difference in strength. Its variance is
/// uncertain as far as the scatter of each sample is.
double strength_freedom(const Subject& a, const Subject& b, double deviation);

/// The two-sided p-value of a difference that is so many of its standard deviations.
double student_p(double deviations, double freedom);

Ratio ratio_of(std::string_view name, const LogRatio& logarithm);

/// Holm's correction (Scandinavian Journal of Statistics 6, 65, 1979): rejecting where these are below α makes any
/// false claim with a chance of at most α.
std::vector<double> holm(const std::vector<double>& p_values);

}  // namespace tdtfit::analysis
