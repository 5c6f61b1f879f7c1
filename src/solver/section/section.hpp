#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "solver/equations.hpp"
#include "solver/section/flux_mesh.hpp"
#include "solver/section/tridiagonal.hpp"
#include "tdtfit/experiment.hpp"
#include "tdtfit/solution.hpp"

namespace tdtfit::solver {

/// What the flow leaves at each node of a Section.
struct NodeStates {
  std::vector<double> tau_Y;
  std::vector<double> softening;  ///< Empty where the modulus does not change.
  std::vector<double> unknowns;   ///< A row of nodes for each. Only fields need them.

  double softening_at(std::size_t node) const { return softening.empty() ? 1 : softening[node]; }
};

/// A cross-section on n radial nodes, in either scheme, with its force balance γx − β − τ_B − τ_Y = 0.
/// Stresses are divided by μ, and γ is the strain at the surface. A uniaxial test is one node without back stress.
class Section {
 public:
  /// Throws InputError for too few nodes, or for a tube in the paper's scheme.
  /// It is a single point if `kind` is uniaxial, whatever the experiment.
  Section(const Equations& equations, TestKind kind, Scheme scheme, int nodes);

  std::size_t size() const { return x_.size(); }
  /// r/R at each node, ascending. The axis is not a node.
  const std::vector<double>& x() const { return x_; }
  /// The response is Σ weight τ, to within the error of the scheme.
  const std::vector<double>& weights() const { return weights_; }
  double response(double strain, std::span<const double> beta, const NodeStates& states) const;

  /// τ_B at each node, and ∂τ_B/∂β if `slope` is given.
  void back_stress(std::span<const double> beta, std::span<double> tau_B, Tridiagonal* slope = nullptr) const;

  /// The β that balances a flow stress, or nothing if Newton's method does not converge.
  std::optional<std::vector<double>> balance(double strain, std::span<const double> tau_Y) const;

  /// The fields in SI units.
  RadialFields fields(double strain, std::span<const double> beta, const NodeStates& states) const;

 private:
  void graded_back_stress(std::span<const double> beta, std::span<double> tau_B, Tridiagonal* slope) const;
  void paper_back_stress(std::span<const double> beta, std::span<double> tau_B, Tridiagonal* slope) const;
  /// b g in cell j of the graded scheme.
  double cell_curl(std::span<const double> beta, std::size_t j) const;
  /// b g at node j.
  double node_curl(std::span<const double> beta, std::size_t j) const;

  const Equations& equations_;
  const Experiment& experiment_;
  std::optional<Equations::BackStress> back_stress_;
  std::optional<FluxMesh> mesh_;  ///< Of the graded scheme.
  std::vector<double> x_;
  std::vector<double> weights_;
  std::vector<double> back_stress_weights_;
  std::vector<double> inverse_mass_;  ///< 1/(mass x)
  mutable std::vector<double> G_;     ///< Of each cell, like the next. Beyond the surface they are zero.
  mutable std::vector<double> stiffness_;
  mutable std::vector<double> evaluated_;  ///< The β that those two belong to.
};

}  // namespace tdtfit::solver
