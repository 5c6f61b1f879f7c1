#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "analysis/derived/material_point.hpp"

namespace tdtfit::analysis {

inline constexpr std::string_view yield_stress = "yield_stress";
inline constexpr std::string_view hardening_slope = "hardening_slope";
inline constexpr std::string_view proof_stress = "proof_stress";
inline constexpr std::string_view flow_stress = "flow_stress";
inline constexpr std::string_view saturation_stress = "saturation_stress";

/// The plastic strain of the proof stress.
inline constexpr double proof_strain = 0.002;

/// The round strains within a range at which flow stresses are quoted, in ascending order.
std::vector<double> quoted_strains(double first, double last);

/// A property of a test's material point. docs/uncertainty.md defines each.
struct DerivedQuantity {
  std::string_view name;
  double strain = 0;  ///< The total strain at which the specimen shows it, or comes closest to.
  double strain_rate = 0;
  bool extrapolated = false;  ///< The data begin well beyond that strain.
};

/// The quantities of one test that only the model can give, and their values for any parameters. The proof stress and
/// the flow stresses are among them in torsion, where a torque mixes the stresses of all radii.
class DerivedQuantities {
 public:
  /// `fit` are values that fit the test.
  DerivedQuantities(const Test& test, solver::Solver& solver, const model::Values& fit);

  const MaterialPoint& point() const { return point_; }
  const std::vector<DerivedQuantity>& list() const { return list_; }
  /// One for each of the list, for a specimen of average strength. Empty if the model has no solution.
  std::optional<std::vector<double>> values(solver::Solver& solver, const model::Values& parameters) const;

 private:
  MaterialPoint point_;
  std::vector<DerivedQuantity> list_;
  double softness_ = 1;             // the elastic slope over the measured one
  std::vector<double> proof_grid_;  // a strain before yield, then those among which the proof stress is found
};

}  // namespace tdtfit::analysis
