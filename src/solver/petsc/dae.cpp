#include "solver/petsc/dae.hpp"

#include <algorithm>
#include <cmath>

namespace tdtfit::solver::petsc {
namespace {

/// The force balance is nearly linear unless k₀k₁ is small. So its factors are kept until a slope has changed by this
/// share, which is also the share of its error that an iteration of Newton's method leaves. BDF of order 4 extrapolates
/// its next guess from five such results, and can multiply their errors by 31. So at 1/31 or more they could grow.
constexpr double stale_slope = 0.025;

bool is_close(const std::vector<double>& slopes, const std::vector<double>& factored) {
  return std::ranges::equal(slopes, factored, [](double a, double b) { return std::abs(a - b) <= stale_slope * a; });
}

}  // namespace

Dae::Dae(const Equations& equations, TestKind kind, const SolverOptions& options)
    : equations_(equations),
      unknowns_(equations.unknowns.size()),
      section_(equations, kind, options.scheme, options.nodes),
      flow_(equations.nodes(section_.x())),
      back_stress_(section_.size()),
      blocks_(unknowns_ * size()),
      fresh_(section_.size()),
      factored_diagonal_(section_.size()) {
  states_.tau_Y.resize(section_.size());
  states_.softening.resize(equations.softens ? section_.size() : 0);
}

void Dae::set_initial_state(std::span<double> y) const {
  flow_->set_initial_state(y);
  std::ranges::fill(beta_of(y), 0);
}

void Dae::begin(const model::Leg& leg, std::span<double> y) {
  start_ = leg.start;
  direction_ = leg.direction;
  flow_->begin(leg, y);
}

void Dae::residual(double t, std::span<const double> y, std::span<const double> y_dot, std::span<double> f) {
  flow_->residual(y, y_dot, f);
  flow_->stress(y, states_.tau_Y, {});

  const std::span<const double> beta = beta_of(y);
  const std::span<double> balance = beta_of(f);
  const double strain = strain_at(t);
  section_.back_stress(beta, balance);
  for (std::size_t j = 0; j < beta.size(); ++j) balance[j] += beta[j] - strain * section_.x()[j] + states_.tau_Y[j];
}

void Dae::linearise_balance(std::span<const double> y, Tridiagonal& matrix) {
  section_.back_stress(beta_of(y), back_stress_, &matrix);
  for (double& entry : matrix.diagonal) entry += 1;
}

void Dae::factor(double shift, std::span<const double> y) {
  shift_ = shift;
  factored_at_.assign(y.begin(), y.end());
  flow_->factor(shift, y, blocks_);
  linearise_balance(y, fresh_);
  if (is_close(fresh_.diagonal, factored_diagonal_)) return;
  factored_diagonal_ = fresh_.diagonal;
  by_beta_ = fresh_;
  by_beta_.factor();
}

void Dae::solve(std::span<const double> b, std::span<double> solution) const {
  flow_->eliminate(blocks_, b, solution);
  by_beta_.solve(beta_of(solution));
}

void Dae::multiply(std::span<const double> x, std::span<double> product) {
  std::ranges::fill(product, 0);
  visit_jacobian(shift_, factored_at_,
                 [&](std::size_t row, std::size_t column, double value) { product[row] += value * x[column]; });
}

void Dae::visit_jacobian(double shift, std::span<const double> y, const Visitor& visit) {
  const std::size_t n = section_.size();
  std::vector<double> blocks(blocks_.size());
  Tridiagonal by_beta(n);
  flow_->linearise(shift, y, blocks);
  linearise_balance(y, by_beta);
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t entry = 0; entry < blocks.size() / n; ++entry) {
      visit(entry / unknowns_ * n + j, entry % unknowns_ * n + j, blocks[entry * n + j]);
    }
    const std::size_t row = unknowns_ * n + j;
    if (j > 0) visit(row, row - 1, by_beta.lower[j]);
    visit(row, row, by_beta.diagonal[j]);
    if (j + 1 < n) visit(row, row + 1, by_beta.upper[j]);
  }
}

double Dae::response(double t, std::span<const double> y) {
  flow_->stress(y, states_.tau_Y, states_.softening);
  return section_.response(strain_at(t), beta_of(y), states_);
}

Outcome<RadialFields> Dae::fields(double t, std::span<const double> y) {
  flow_->stress(y, states_.tau_Y, states_.softening);
  states_.unknowns.assign(y.begin(), beta_of(y).begin());
  // A bar's back stress is smaller than the error of interpolation, so β is balanced afresh.
  const auto beta = section_.balance(strain_at(t), states_.tau_Y);
  if (!beta) return Failure{Failure::Kind::not_converged, "the back stress could not be balanced"};
  return section_.fields(strain_at(t), *beta, states_);
}

}  // namespace tdtfit::solver::petsc
