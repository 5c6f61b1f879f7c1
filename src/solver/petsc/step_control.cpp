#include "solver/petsc/step_control.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "model/constants.hpp"
#include "model/laws/tdt.hpp"

namespace tdtfit::solver::petsc {
namespace {

// The flow is a double exponential of u. Newton's method overshoots the yield point by a factor of 1e15, and comes back
// by a factor of e in each iteration. So within one step the flow may only grow by this factor.
constexpr double flow_growth = 2;
// σ and χ stay within this factor of their last values, and so positive.
constexpr double state_growth = 3;
// Nodes near the axis hardly count in the torque, but must stay close enough for Newton's method.
constexpr double max_leniency = 100;
// The storage rate has a pole at ν = 0, which steps approach but never reach.
constexpr double vanishing_nu = 1e-4;

}  // namespace

StepControl::StepControl(const Dae& dae, const ErrorScale& scale)
    : dae_(dae),
      scale_(scale),
      flow_(dae.section().size()),
      nu_(flow_.size()),
      ceiling_(flow_.size()),
      tolerances_(dae.size()) {
  // Errors are largest at the yield point. In a thin wall, and more so in a single point, all nodes pass it at once.
  scale_.tolerance *= std::max(1 - dae.section().x().front(), 0.04);

  // By Cauchy and Schwarz, the root mean square of error/leniency bounds the weighted mean error, which is the
  // torque's.
  const std::vector<double>& weights = dae.section().weights();
  for (const double weight : weights) total_weight_ += std::abs(weight);
  const double mean_weight = total_weight_ / static_cast<double>(weights.size());
  for (const double weight : weights) {
    leniency_.push_back(scale.for_fields ? 1 : std::min(std::sqrt(mean_weight / std::abs(weight)), max_leniency));
  }
}

std::optional<Failure> StepControl::begin_leg(std::span<const double> y) {
  const FlowNodes& nodes = dae_.flow();
  const std::span<const double> sigma = Unknowns(y).sigma;
  for (std::size_t j = 0; j < sigma.size(); ++j) {
    if (sigma[j] * nodes.attempts[j] <= 1) {
      return Failure{Failure::Kind::infeasible, "the strain rate is more than the dislocations can carry"};
    }
  }
  nodes.survey(y, flow_growth, flow_, nu_, ceiling_);
  leg_flow_ = flow_;
  return accept(y);
}

std::optional<Failure> StepControl::accept(std::span<const double> y) {
  dae_.flow().survey(y, flow_growth, flow_, nu_, ceiling_);
  if (std::ranges::min(nu_) < vanishing_nu) return model::nu_not_positive();
  if (largest_flow() > model::runaway_flow) return model::stress_collapse();
  accepted_.assign(y.begin(), y.end());
  renew_tolerances(y);
  return std::nullopt;
}

double StepControl::largest_flow() const {
  double largest = 0;
  for (std::size_t j = 0; j < flow_.size(); ++j) {
    largest = std::max(largest, std::abs(flow_[j]) / std::max(1.0, std::abs(leg_flow_[j])));
  }
  return largest;
}

void StepControl::renew_tolerances(std::span<const double> y) {
  const auto [u, sigma, chi, beta] = Unknowns(y);
  const Unknowns allowed{std::span(tolerances_)};
  const double s = dae_.flow().parameters[Parameter::s];
  const double peak_stress = scale_.for_fields ? 0 : scale_.peak / total_weight_;
  for (std::size_t j = 0; j < u.size(); ++j) {
    const double relative = scale_.tolerance * leniency_[j];
    // A node forgets an error in its stress once it flows, so that may be as large early on as at the peak.
    const double taylor = s * sigma[j];
    const double stress = std::max(peak_stress, taylor * std::max(std::abs(u[j]), 0.01));
    allowed.beta[j] = relative * stress;
    allowed.u[j] = relative * stress / taylor;
    // These two set the stress to come: it is proportional to σ, and saturates at σ = exp(−1/2χ).
    allowed.sigma[j] = relative * sigma[j];
    allowed.chi[j] = relative * 2 * chi[j] * chi[j];
  }
}

double StepControl::first_step(std::span<const double> y) const {
  const std::span<const double> sigma = Unknowns(y).sigma;
  const FlowNodes& nodes = dae_.flow();
  double step = std::numeric_limits<double>::infinity();
  for (std::size_t j = 0; j < sigma.size(); ++j) {
    const double strain_per_u = nodes.parameters[Parameter::s] * sigma[j] / (nodes.x[j] * (1 + std::abs(flow_[j])));
    step = std::min(step, 1e-4 * strain_per_u);
  }
  return step;
}

double StepControl::measure(std::span<const double> change) const {
  // Four sums, so that the processor need not wait for one.
  std::array<double, 4> sums{};
  for (std::size_t i = 0; i < change.size(); i += sums.size()) {
    for (std::size_t k = 0; k < sums.size(); ++k) {
      const double ratio = change[i + k] / tolerances_[i + k];
      sums[k] += ratio * ratio;
    }
  }
  return std::sqrt((sums[0] + sums[1] + sums[2] + sums[3]) / static_cast<double>(change.size()));
}

void StepControl::confine(std::span<double> y) const {
  const std::size_t n = ceiling_.size();
  for (std::size_t j = 0; j < n; ++j) y[j] = std::min(std::max(y[j], -ceiling_[j]), ceiling_[j]);
  for (std::size_t i = n; i < 3 * n; ++i) {
    y[i] = std::min(std::max(y[i], accepted_[i] * (1 / state_growth)), accepted_[i] * state_growth);
  }
}

Failure StepControl::diagnose() const {
  if (std::ranges::min(nu_) < 100 * vanishing_nu) return model::nu_not_positive();
  return {Failure::Kind::not_converged, "PETSc could not reach the accuracy within its budget of steps"};
}

}  // namespace tdtfit::solver::petsc
