#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "model/loading/load_path.hpp"
#include "solver/petsc/flow_nodes.hpp"
#include "solver/section/section.hpp"
#include "solver/section/tridiagonal.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::solver::petsc {

/// The four parts of a vector of unknowns, each with a value for every node.
template <class Number>
struct Unknowns {
  explicit Unknowns(std::span<Number> all)
      : u(all.first(all.size() / 4)),
        sigma(all.subspan(u.size(), u.size())),
        chi(all.subspan(2 * u.size(), u.size())),
        beta(all.last(u.size())) {}

  std::span<Number> u, sigma, chi, beta;
};

/// The model as one system F(t, y, ẏ) = 0 in 4n unknowns, where t is the strain travelled at the surface in one leg:
///
///     (u̇, σ̇, χ̇) − x rates(u, σ, χ) = 0,      β + τ_B(β) + s σ u − γ(t) x = 0.
class Dae {
 public:
  Dae(const Experiment& experiment, const Parameters& parameters, const SolverOptions& options);

  std::size_t size() const { return 4 * section_.size(); }
  const Section& section() const { return section_; }
  const FlowNodes& flow() const { return flow_; }

  void set_initial_state(std::span<double> y) const;
  void begin(const model::Leg& leg);

  void residual(double t, std::span<const double> y, std::span<const double> y_dot, std::span<double> f);

  /// Factors shift ∂F/∂ẏ + ∂F/∂y for `solve`. It is block triangular: 3 × 3 blocks, then one tridiagonal system.
  void factor(double shift, std::span<const double> y);
  void solve(std::span<const double> b, std::span<double> solution) const;

  /// Visits each entry of that matrix, for methods that need it assembled.
  using Visitor = std::function<void(std::size_t row, std::size_t column, double value)>;
  void visit_jacobian(double shift, std::span<const double> y, const Visitor& visit);

  double response(double t, std::span<const double> y) const;
  Outcome<RadialFields> fields(double t, std::span<const double> y) const;

 private:
  double strain_at(double t) const { return start_ + flow_.direction * t; }
  std::vector<double> flow_stresses(std::span<const double> y) const;
  /// The rows of the force balance: its slopes in u and σ, and the tridiagonal matrix in β.
  void linearise_balance(std::span<const double> y);

  Section section_;
  FlowNodes flow_;
  double s_;
  double start_ = 0;
  std::vector<double> blocks_;
  std::vector<double> by_u_;
  std::vector<double> by_sigma_;
  Tridiagonal by_beta_;
  std::vector<double> back_stress_;
};

}  // namespace tdtfit::solver::petsc
