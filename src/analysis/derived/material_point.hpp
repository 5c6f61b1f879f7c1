#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "model/steady_flow.hpp"
#include "solver/solver.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::analysis {

/// The material point that stands for a test, as far as its first reversal and without back stress. Stress and strain
/// are shear for a torsion test, and true stress and strain for a uniaxial one.
///
/// In torsion it has the strain rates of the mean radius, weighted as in the torque: 3/4 of a solid bar's. The stress
/// at the surface's rate would depend on the rate sensitivity, which one curve does not show.
class MaterialPoint {
 public:
  /// The test must have points.
  explicit MaterialPoint(const Test& test);

  /// The range of the largest strain in the specimen, over the points of the first loading.
  double first_strain() const { return first_strain_; }
  double last_strain() const { return last_strain_; }
  /// Stress over strain before yield, with the test's stated shear modulus.
  double modulus() const { return von_mises_ * von_mises_ * tension_.shear_modulus; }
  /// The largest strain in the specimen, for a unit of load.
  double strain_per_load() const { return at_surface_; }
  double rate_at(double strain) const;
  /// The point of the test that says most about a strain.
  std::size_t point_at(double strain) const;

  /// At each of these strains, or nothing if the model has no solution.
  std::optional<std::vector<double>> stresses(solver::Solver& solver, const model::Values& values,
                                              std::span<const double> strains) const;

  /// The closed forms of steady flow, at the rate that the point has at `strain`.
  double yield_stress(const model::Values& values, double strain) const;
  double initial_hardening(const model::Values& values, double strain) const;
  double saturation_stress(const model::Values& values, double strain) const;

 private:
  std::size_t segment_at(double strain) const;
  model::SteadyFlow flow_at(double strain) const { return {tension_.temperature, von_mises_ * rate_at(strain)}; }

  double von_mises_;   // shear strain over this point's strain
  double to_tension_;  // this point's strain over that of the uniaxial test that the solver is given
  double at_surface_;
  Experiment tension_;
  std::vector<double> strains_;  // of this point, at the points of the first loading
  double first_strain_ = 0;
  double last_strain_ = 0;
};

}  // namespace tdtfit::analysis
