#include "solver/petsc/step_control.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

namespace tdtfit::solver::petsc {
namespace {

// The flow is a double exponential of u. Newton's method overshoots the yield point by a factor of 1e15, and comes back
// by a factor of e in each iteration. So within one step the flow may only grow by this factor.
constexpr double flow_growth = 2;
// Unknowns that must be positive stay within this factor of their last values.
constexpr double state_growth = 3;
// Nodes near the axis hardly count in the torque, but must stay close enough for Newton's method.
constexpr double max_leniency = 100;
// Errors are largest at the yield point. In a thin wall, and more so in a single point, all nodes pass it at once. So
// the tolerance shrinks with the wall, down to this share, at which a single point meets the accuracy.
constexpr double thinnest_wall = 0.04;
// The first step of a leg changes the first unknown by no more than this, which is far below the width of yield.
constexpr double first_change = 1e-4;
// A stepper that gives up within this factor of the vanishing margin was stopped by the pole there.
constexpr double near_the_pole = 100;

}  // namespace

StepControl::StepControl(Dae& dae, const ErrorScale& scale)
    : dae_(dae), scale_(scale), survey_(dae.section().size()), tolerances_(dae.size()) {
  scale_.tolerance *= std::max(1 - dae.section().x().front(), thinnest_wall);

  // By Cauchy and Schwarz, the root mean square of error/leniency bounds the weighted mean error, which is the
  // torque's.
  const std::vector<double>& weights = dae.section().weights();
  for (const double weight : weights) total_weight_ += std::abs(weight);
  const double mean_weight = total_weight_ / static_cast<double>(weights.size());
  for (const double weight : weights) {
    const double leniency = scale.for_fields ? 1 : std::min(std::sqrt(mean_weight / std::abs(weight)), max_leniency);
    relative_.push_back(scale_.tolerance * leniency);
  }
}

std::optional<Failure> StepControl::begin_leg(std::span<const double> y) {
  dae_.flow().survey(y, flow_growth, survey_);
  if (std::ranges::min(survey_.capacity) <= 1) {
    return Failure{Failure::Kind::infeasible, "the strain rate is more than the dislocations can carry"};
  }
  leg_flow_ = survey_.flow;
  return accept(y);
}

std::optional<Failure> StepControl::accept(std::span<const double> y) {
  dae_.flow().survey(y, flow_growth, survey_);
  if (std::ranges::min(survey_.margin) < vanishing_margin) return dae_.equations().out_of_range();
  if (largest_flow() > runaway_flow) return dae_.equations().collapse();
  accepted_.assign(y.begin(), y.end());
  dae_.flow().tolerances(y, relative_, scale_.for_fields ? 0 : scale_.peak / total_weight_, tolerances_);
  return std::nullopt;
}

double StepControl::largest_flow() const {
  double largest = 0;
  for (std::size_t j = 0; j < leg_flow_.size(); ++j) {
    largest = std::max(largest, std::abs(survey_.flow[j]) / std::max(1.0, std::abs(leg_flow_[j])));
  }
  return largest;
}

double StepControl::first_step() const {
  const std::vector<double>& x = dae_.section().x();
  double step = std::numeric_limits<double>::infinity();
  for (std::size_t j = 0; j < x.size(); ++j) {
    step = std::min(step, first_change * (survey_.stress_scale[j] / (x[j] * (1 + std::abs(survey_.flow[j])))));
  }
  return step;
}

double StepControl::measure(std::span<const double> change) const {
  // Several sums, so that the processor need not wait for one.
  std::array<double, 4> sums{};
  const auto add = [&](std::size_t from, std::size_t count) {
    for (std::size_t k = 0; k < count; ++k) {
      const double ratio = change[from + k] / tolerances_[from + k];
      sums[k] += ratio * ratio;
    }
  };
  const std::size_t rest = change.size() % sums.size();
  for (std::size_t i = 0; i < change.size() - rest; i += sums.size()) add(i, sums.size());
  add(change.size() - rest, rest);
  return std::sqrt(std::accumulate(sums.begin(), sums.end(), 0.0) / static_cast<double>(change.size()));
}

void StepControl::confine(std::span<double> y) const {
  const std::size_t n = dae_.section().size();
  for (std::size_t j = 0; j < n; ++j) y[j] = std::min(std::max(y[j], survey_.lowest[j]), survey_.highest[j]);
  const std::span<const model::Unknown> unknowns = dae_.equations().unknowns;
  for (std::size_t row = 0; row < unknowns.size(); ++row) {
    if (!unknowns[row].positive) continue;
    for (std::size_t i = row * n; i < (row + 1) * n; ++i) {
      y[i] = std::min(std::max(y[i], accepted_[i] * (1 / state_growth)), accepted_[i] * state_growth);
    }
  }
}

Failure StepControl::diagnose() const {
  if (std::ranges::min(survey_.margin) < near_the_pole * vanishing_margin) return dae_.equations().out_of_range();
  return {Failure::Kind::not_converged, "PETSc could not reach the accuracy within its budget of steps"};
}

}  // namespace tdtfit::solver::petsc
