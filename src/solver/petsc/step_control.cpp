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
// Where flow is far too high, a correction of Newton's method is one width of yield, however far it has to go. So each
// node must be settled to this share of its width, even if its stress is already close enough.
constexpr double width_share = 0.3;
// After a reversal a node goes on flowing the old way for a while. The errors of that time last until it yields again,
// so its tolerance is cut to this share until the flow has died down to the second.
constexpr double unloading_share = 0.25;
constexpr double lasting_flow = 1e-3;
// A node is in the yield front from this many widths before yield until as many after it, where its flow is within
// e⁻⁷ of none or of steady. It stays so while a step before its yield is among those that the error estimate reads.
constexpr double front_widths = 7;
constexpr std::size_t remembered_steps = 8;
constexpr double yielding_flow = 0.5;
// With these the error of a sharp yield stays near half the accuracy in the worst of random cases.
constexpr double front_caution = 0.5;
constexpr double max_excuse = 1e4;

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
  times_.clear();
  last_elastic_.assign(leg_flow_.size(), -std::numeric_limits<double>::infinity());
  return accept(y, 0, 0);
}

std::optional<Failure> StepControl::accept(std::span<const double> y, double t, double next_step) {
  dae_.flow().survey(y, flow_growth, survey_);
  if (std::ranges::min(survey_.margin) < vanishing_margin) return dae_.equations().out_of_range();
  if (largest_flow() > runaway_flow) return dae_.equations().collapse();
  accepted_.assign(y.begin(), y.end());
  dae_.flow().tolerances(y, relative_, scale_.for_fields ? 0 : scale_.peak / total_weight_, tolerances_);
  tighten_unloading();
  step_tolerances_ = tolerances_;
  if (!scale_.for_fields) excuse_front(t, next_step);
  return std::nullopt;
}

void StepControl::tighten_unloading() {
  const std::size_t n = relative_.size();
  for (std::size_t j = 0; j < n; ++j) {
    if (survey_.flow[j] > -lasting_flow) continue;
    for (std::size_t i = j; i < tolerances_.size(); i += n) tolerances_[i] *= unloading_share;
  }
}

// Where yield is sharp, nearly all the error of a step is at the few nodes that yield within it. To resolve each node's
// yield would take tens of thousands of steps. But if those nodes have the share φ of the torque, its error is only √φ
// times what the root mean square suggests. An error in the stress or in β is also forgotten once the node flows,
// so it does not add up over the steps as other errors do. That allows those two about 1/φ times the tolerance.
void StepControl::excuse_front(double t, double next_step) {
  times_.push_back(t);
  const double remembered = times_[times_.size() - std::min(times_.size(), remembered_steps)];
  const std::vector<double>& x = dae_.section().x();
  double weight = 0;
  front_.clear();
  for (std::size_t j = 0; j < x.size(); ++j) {
    const bool elastic = survey_.flow[j] < yielding_flow;
    if (elastic) last_elastic_[j] = t;
    const double reach = front_widths * survey_.width[j];
    if (elastic ? survey_.folds[j] * survey_.width[j] > x[j] * next_step + reach
                : x[j] * (remembered - last_elastic_[j]) > reach)
      continue;
    front_.push_back(j);
    weight += std::abs(dae_.section().weights()[j]);
  }
  if (front_.empty()) return;
  const double excuse = std::clamp(front_caution * total_weight_ / weight, 1.0, max_excuse);
  for (std::size_t row = 0; row < tolerances_.size(); row += x.size()) {
    const bool forgotten = row == 0 || row + x.size() == tolerances_.size();
    const double factor = forgotten ? excuse : std::sqrt(excuse);
    for (const std::size_t j : front_) step_tolerances_[row + j] *= factor;
  }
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

bool StepControl::settles_flow(std::span<const double> change) const {
  std::size_t unsettled = 0;
  for (std::size_t j = 0; j < relative_.size(); ++j) {
    unsettled += std::abs(change[j]) * survey_.stress_scale[j] > width_share * survey_.width[j] ? 1 : 0;
  }
  return unsettled == 0;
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
