#include "search/step_planner.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace tdtfit::search {
namespace {

/// Rounding errors in H are of this size relative to its diagonal, so a smaller pivot means nothing.
constexpr double pivot_floor = 1e-14;

}  // namespace

Eigen::VectorXd StepPlanner::plan(const Eigen::VectorXd& gradient, double radius, double min_damping) {
  constexpr int max_rounds = 30;
  double too_low = 0;
  double enough = std::max(gradient.norm() / radius, min_damping);
  damping_ = std::clamp(damping_, min_damping, enough);
  Eigen::VectorXd step = Eigen::VectorXd::Zero(gradient.size());
  for (int round = 1;; ++round) {
    minimise(gradient, step);
    const double length = step.norm();
    const bool too_long = length > 1.1 * radius;
    if (round == max_rounds || (!too_long && (length > 0.9 * radius || damping_ == min_damping))) return step;
    (too_long ? too_low : enough) = damping_;
    damping_ = std::max(damping_for(step, radius), min_damping);
    if (damping_ <= too_low || damping_ >= enough) {
      damping_ = std::sqrt(std::max(too_low, min_damping)) * std::sqrt(enough);
    }
  }
}

/// Newton's step on 1/|p(λ)| = 1/radius, which is nearly linear in λ (Moré 1978).
double StepPlanner::damping_for(const Eigen::VectorXd& step, double radius) {
  const int count = static_cast<int>(free_.size());
  for (int i = 0; i < count; ++i) work_[i] = step[free_[i]];
  solve_lower();
  const double sensitivity = work_.head(count).squaredNorm();
  if (sensitivity == 0) return 0;
  return damping_ + (step.norm() / radius - 1) * step.squaredNorm() / sensitivity;
}

void StepPlanner::minimise(const Eigen::VectorXd& gradient, Eigen::VectorXd& step) {
  const int n = static_cast<int>(gradient.size());
  factor_.resize(n, n);
  work_.resize(n);
  first_.resize(n);
  free_.clear();
  for (int i = n - 1; i >= 0; --i) {
    if (lower[i] < step[i] && step[i] < upper[i]) free_.push_back(i);
  }
  // Each round lowers the model, so only rounding could make the active sets cycle.
  for (int round = 0; round < n + 10; ++round) {
    while (!advance(gradient, step)) {
    }
    if (round == n + 9 || !release(gradient, step)) return;
  }
}

Eigen::VectorXd StepPlanner::curve(const Eigen::VectorXd& step) const {
  Eigen::VectorXd product(step.size());
  for (int i = 0; i < step.size(); ++i) product[i] = curvature.col(i).dot(step);
  return product;
}

double StepPlanner::slope(const Eigen::VectorXd& gradient, const Eigen::VectorXd& step, int variable) const {
  return gradient[variable] + curvature.col(variable).dot(step) + damping_ * step[variable];
}

/// Moves the free variables toward their minimum. False if a bound stopped them, and now holds one of them.
bool StepPlanner::advance(const Eigen::VectorXd& gradient, Eigen::VectorXd& step) {
  const int count = static_cast<int>(free_.size());
  factorise();
  for (int i = 0; i < count; ++i) work_[i] = -slope(gradient, step, free_[i]);
  solve_lower();
  solve_upper();

  const auto bound_ahead = [&](int i) { return work_[i] > 0 ? upper[free_[i]] : lower[free_[i]]; };
  double fraction = 1;
  int blocked = -1;
  for (int i = 0; i < count; ++i) {
    const double room = std::abs(bound_ahead(i) - step[free_[i]]);
    if (room < fraction * std::abs(work_[i])) {
      fraction = room / std::abs(work_[i]);
      blocked = i;
    }
  }
  for (int i = 0; i < count; ++i) {
    const int variable = free_[i];
    step[variable] = std::clamp(step[variable] + fraction * work_[i], lower[variable], upper[variable]);
  }
  if (blocked < 0) return true;
  step[free_[blocked]] = bound_ahead(blocked);
  free_.erase(free_.begin() + blocked);
  return false;
}

/// Frees the variables that the model pulls away from their bounds. False if there are none.
bool StepPlanner::release(const Eigen::VectorXd& gradient, const Eigen::VectorXd& step) {
  bool released = false;
  for (int i = 0; i < step.size(); ++i) {
    const auto place = std::lower_bound(free_.begin(), free_.end(), i, std::greater<>());
    if (place != free_.end() && *place == i) continue;
    const double pull = -slope(gradient, step, i);
    if ((pull > 0 && step[i] < upper[i]) || (pull < 0 && step[i] > lower[i])) {
      free_.insert(place, i);
      released = true;
    }
  }
  return released;
}

/// Cholesky's method, skipping the zeros that lead each column. Samples couple only through the shared variables,
/// which come last in `free_`, so nothing fills in.
void StepPlanner::factorise() {
  for (int j = 0; j < static_cast<int>(free_.size()); ++j) {
    const auto entry = [&](int i) { return curvature(free_[i], free_[j]); };
    const auto overlap = [&](int i) {
      double sum = 0;
      for (int k = std::max(first_[i], first_[j]); k < i; ++k) sum += factor_(k, i) * factor_(k, j);
      return sum;
    };
    first_[j] = 0;
    while (first_[j] < j && entry(first_[j]) == 0) ++first_[j];
    for (int i = first_[j]; i < j; ++i) factor_(i, j) = (entry(i) - overlap(i)) / factor_(i, i);
    factor_(j, j) = std::sqrt(std::max(entry(j) + damping_ - overlap(j), pivot_floor * entry(j) + damping_));
  }
}

void StepPlanner::solve_lower() {
  for (int j = 0; j < static_cast<int>(free_.size()); ++j) {
    for (int i = first_[j]; i < j; ++i) work_[j] -= factor_(i, j) * work_[i];
    work_[j] /= factor_(j, j);
  }
}

void StepPlanner::solve_upper() {
  for (int j = static_cast<int>(free_.size()) - 1; j >= 0; --j) {
    work_[j] /= factor_(j, j);
    for (int i = first_[j]; i < j; ++i) work_[i] -= factor_(i, j) * work_[j];
  }
}

}  // namespace tdtfit::search
