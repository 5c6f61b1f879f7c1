#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "model/loading/load_path.hpp"
#include "solver/petsc/flow_nodes.hpp"
#include "solver/section/section.hpp"
#include "solver/section/tridiagonal.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::solver::petsc {

/// The model as one system F(t, y, ẏ) = 0, where t is the strain travelled at the surface in one leg. A vector has a
/// row of n nodes for each unknown z of the law, and then one for β:
///
///     ż − x rates(z) = 0,      β + τ_B(β) + τ_Y(z) − γ(t) x = 0.
class Dae {
 public:
  /// `kind` is as for a Section.
  Dae(const Equations& equations, TestKind kind, const SolverOptions& options);

  std::size_t size() const { return (unknowns_ + 1) * section_.size(); }
  /// At most, in the Jacobian. The force balance has the unknowns of its node, and β there and on either side.
  std::size_t entries_per_row() const { return unknowns_ + 3; }
  const Equations& equations() const { return equations_; }
  const Section& section() const { return section_; }
  FlowNodes& flow() { return *flow_; }

  void set_initial_state(std::span<double> y) const;
  /// Carries `y` over to the next leg.
  void begin(const model::Leg& leg, std::span<double> y);

  void residual(double t, std::span<const double> y, std::span<const double> y_dot, std::span<double> f);

  /// Factors shift ∂F/∂ẏ + ∂F/∂y for the next two. It is block triangular: a block for each node, then one tridiagonal
  /// system, whose factors may be a few per cent out of date.
  void factor(double shift, std::span<const double> y);
  void solve(std::span<const double> b, std::span<double> solution) const;
  void multiply(std::span<const double> x, std::span<double> product);

  /// Visits each entry of that matrix, for methods that need it assembled.
  using Visitor = std::function<void(std::size_t row, std::size_t column, double value)>;
  void visit_jacobian(double shift, std::span<const double> y, const Visitor& visit);

  double response(double t, std::span<const double> y);
  Outcome<RadialFields> fields(double t, std::span<const double> y);

 private:
  double strain_at(double t) const { return start_ + direction_ * t; }
  template <class Number>
  std::span<Number> beta_of(std::span<Number> y) const {
    return y.last(section_.size());
  }
  /// The slopes of the force balance in β.
  void linearise_balance(std::span<const double> y, Tridiagonal& matrix);

  const Equations& equations_;
  std::size_t unknowns_;
  Section section_;
  std::unique_ptr<FlowNodes> flow_;
  double start_ = 0;
  double direction_ = 1;
  NodeStates states_;  ///< Room for the work, like the next.
  std::vector<double> back_stress_;

  // What `factor` was given, and what it made of it.
  double shift_ = 0;
  std::vector<double> factored_at_;
  std::vector<double> blocks_;
  Tridiagonal fresh_;
  std::vector<double> factored_diagonal_;  ///< Of the slopes that the next holds the factors of.
  Tridiagonal by_beta_;
};

}  // namespace tdtfit::solver::petsc
