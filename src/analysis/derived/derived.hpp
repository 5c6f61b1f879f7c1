#pragma once

#include <Eigen/Core>
#include <optional>
#include <string_view>
#include <vector>

#include "analysis/profiles/estimand.hpp"
#include "problem/fit_problem.hpp"

namespace tdtfit::analysis {

inline constexpr std::string_view yield_stress = "yield_stress";
inline constexpr std::string_view hardening_slope = "hardening_slope";
inline constexpr std::string_view flow_stress = "flow_stress";
inline constexpr std::string_view saturation_stress = "saturation_stress";

/// A property of one material point, without back stress, under steady loading at a test's temperature and first rate:
/// in shear for a torsion test, and in tension for a uniaxial one.
struct DerivedQuantity {
  std::string_view name;
  std::optional<double> strain;
  double strain_rate = 0;
  Estimand estimand;
  std::optional<double> ceiling;  ///< The data reach the quantity only if its interval ends below this.
};

/// Those within reach of each fitted test's data, for the fit at `x`. They solve with the problem's solver.
std::vector<DerivedQuantity> derived_quantities(problem::FitProblem& problem, const Eigen::VectorXd& x);

}  // namespace tdtfit::analysis
