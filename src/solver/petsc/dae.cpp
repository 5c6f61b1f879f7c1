#include "solver/petsc/dae.hpp"

#include <algorithm>

#include "model/equations.hpp"

namespace tdtfit::solver::petsc {

Dae::Dae(const Experiment& experiment, const Parameters& parameters, const SolverOptions& options)
    : section_(experiment, parameters, options.scheme, options.nodes),
      flow_(parameters, experiment.temperature, section_.x()),
      s_(parameters[Parameter::s]),
      blocks_(9 * section_.size()),
      by_u_(section_.size()),
      by_sigma_(section_.size()),
      by_beta_(section_.size()),
      back_stress_(section_.size()) {}

void Dae::set_initial_state(std::span<double> y) const {
  const auto [u, sigma, chi] = model::initial_flow_state<double>(flow_.parameters);
  const Unknowns parts(y);
  std::ranges::fill(parts.u, u);
  std::ranges::fill(parts.sigma, sigma);
  std::ranges::fill(parts.chi, chi);
  std::ranges::fill(parts.beta, 0);
}

void Dae::begin(const model::Leg& leg) {
  start_ = leg.start;
  flow_.load(leg);
}

void Dae::residual(double t, std::span<const double> y, std::span<const double> y_dot, std::span<double> f) {
  flow_.residual(y, y_dot, f);

  const auto [u, sigma, chi, beta] = Unknowns(y);
  const std::span<double> balance = Unknowns(f).beta;
  const double strain = strain_at(t);
  section_.back_stress(beta, balance);
  for (std::size_t j = 0; j < beta.size(); ++j) {
    balance[j] += beta[j] - strain * flow_.x[j] + model::flow_stress(s_, {u[j], sigma[j], chi[j]});
  }
}

void Dae::linearise_balance(std::span<const double> y) {
  const auto [u, sigma, chi, beta] = Unknowns(y);
  section_.back_stress(beta, back_stress_, &by_beta_);
  for (std::size_t j = 0; j < beta.size(); ++j) {
    by_u_[j] = s_ * sigma[j];
    by_sigma_[j] = s_ * u[j];
    by_beta_.diagonal[j] += 1;
  }
}

void Dae::factor(double shift, std::span<const double> y) {
  flow_.inverse_blocks(shift, y, blocks_);
  linearise_balance(y);
  by_beta_.factor();
}

void Dae::solve(std::span<const double> b, std::span<double> solution) const {
  flow_.multiply(blocks_, b, solution);
  const auto [u, sigma, chi, beta] = Unknowns(solution);
  const std::span<const double> balance = Unknowns(b).beta;
  for (std::size_t j = 0; j < beta.size(); ++j) beta[j] = balance[j] - by_u_[j] * u[j] - by_sigma_[j] * sigma[j];
  by_beta_.solve(beta);
}

void Dae::visit_jacobian(double shift, std::span<const double> y, const Visitor& visit) {
  flow_.blocks(shift, y, blocks_);
  linearise_balance(y);
  const std::size_t n = section_.size();
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t entry = 0; entry < 9; ++entry) visit(entry / 3 * n + j, entry % 3 * n + j, blocks_[entry * n + j]);
    const std::size_t row = 3 * n + j;
    visit(row, j, by_u_[j]);
    visit(row, n + j, by_sigma_[j]);
    if (j > 0) visit(row, row - 1, by_beta_.lower[j]);
    visit(row, row, by_beta_.diagonal[j]);
    if (j + 1 < n) visit(row, row + 1, by_beta_.upper[j]);
  }
}

std::vector<double> Dae::flow_stresses(std::span<const double> y) const {
  const auto [u, sigma, chi, beta] = Unknowns(y);
  std::vector<double> tau_Y(u.size());
  for (std::size_t j = 0; j < u.size(); ++j) tau_Y[j] = model::flow_stress(s_, {u[j], sigma[j], chi[j]});
  return tau_Y;
}

double Dae::response(double t, std::span<const double> y) const {
  return section_.response(strain_at(t), Unknowns(y).beta, flow_stresses(y));
}

Outcome<RadialFields> Dae::fields(double t, std::span<const double> y) const {
  const std::vector<double> tau_Y = flow_stresses(y);
  // A bar's back stress is smaller than the error of interpolation, so β is balanced afresh.
  const auto beta = section_.balance(strain_at(t), tau_Y);
  if (!beta) return Failure{Failure::Kind::not_converged, "the back stress could not be balanced"};
  return section_.fields(strain_at(t), *beta, tau_Y, Unknowns(y).sigma, Unknowns(y).chi);
}

}  // namespace tdtfit::solver::petsc
