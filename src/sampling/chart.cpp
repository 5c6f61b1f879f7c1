#include "sampling/chart.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "sampling/normal.hpp"
#include "search/dense.hpp"

namespace tdtfit::sampling {
namespace {

using Eigen::Index, Eigen::MatrixXd, Eigen::VectorXd;

/// Beyond this, Φ(u) can hardly be told from 0 or 1.
constexpr double largest_u = 7.5;

/// A start on a bound is moved this far into the box.
constexpr double margin = 1e-4;

/// Newton's method ends this close to its goal, in standard deviations of the target, which is above the jitter of an
/// adaptive solver. At 0.1, the 95 % limit in a long flat tail would be off by a tenth of a standard deviation. The
/// first guess is always corrected, since its error would bias short steps.
constexpr double tolerance = 0.03;

/// Nearly all steps that converge at all do so in fewer.
constexpr int max_iterations = 6;

/// From within this many standard deviations of a solution, Newton's method goes on to it.
constexpr double same_site = 0.5;

}  // namespace

VectorXd Site::x() const { return u.unaryExpr(&normal_probability); }

std::optional<Site> visit(Target& target, const VectorXd& u) {
  if (!(u.array().abs() < largest_u).all()) return std::nullopt;
  Site site{.u = u};
  std::optional<search::Evaluation> residuals = target.evaluate(site.x(), search::Derivatives::yes);
  if (!residuals) return std::nullopt;
  site.residuals = std::move(*residuals);
  const VectorXd slopes = u.unaryExpr(&normal_density);
  for (search::ResidualBlock& block : site.residuals.blocks) {
    for (Index i = 0; i < block.jacobian.cols(); ++i) block.jacobian.col(i) *= slopes[block.variables[i]];
  }
  return site;
}

VectorXd lifted(const VectorXd& x) { return x.cwiseMax(margin).cwiseMin(1 - margin).unaryExpr(&normal_quantile); }

Chart::Chart(const Site& site, const Whitening& whitening, VectorXd tilt)
    : u_(site.u),
      tilt_(std::move(tilt)),
      white_(whitening(site.residuals)),
      metric_(white_.curvature(static_cast<int>(u_.size())) + MatrixXd::Identity(u_.size(), u_.size())),
      factor_(metric_),
      centre_(coordinates_of(*this)) {}

VectorXd Chart::place() const { return place_at(centre_); }

VectorXd Chart::place_at(const VectorXd& coordinates) const {
  const VectorXd step = step_to(coordinates);
  const VectorXd residuals = white_.stacked_residuals();
  VectorXd place(u_.size() + residuals.size());
  place << u_ + step, residuals;
  Index row = u_.size();
  for (const auto& [values, variables, jacobian] : white_.blocks) {
    for (Index i = 0; i < jacobian.cols(); ++i)
      place.segment(row, values.size()) += step[variables[i]] * jacobian.col(i);
    row += values.size();
  }
  return place;
}

VectorXd Chart::coordinates_of(const Chart& other) const { return orthonormal(project(other.u_, other.white_)); }

VectorXd Chart::orthonormal(VectorXd projection) const {
  factor_.solve(projection);
  return projection;
}

VectorXd Chart::step_to(const VectorXd& coordinates) const {
  VectorXd step = coordinates - centre_;
  factor_.solve_transposed(step);
  return step;
}

double Chart::log_density() const { return -0.5 * (u_.squaredNorm() + white_.cost()) - log_stretch(); }

double Chart::log_projected_area(const Chart& other) const {
  return search::log_absolute_determinant(project_slopes(other.white_)) - log_stretch() - other.log_stretch();
}

std::optional<Site> Chart::find(Target& target, const Whitening& whitening, const VectorXd& coordinates) const {
  return newton(target, whitening, coordinates, nullptr);
}

bool Chart::reaches(Target& target, const Whitening& whitening, const Chart& other) const {
  const std::optional<Site> found = newton(target, whitening, coordinates_of(other), &other);
  return found && other.distance_to(found->u) < same_site;
}

std::optional<Site> Chart::newton(Target& target, const Whitening& whitening, const VectorXd& coordinates,
                                  const Chart* goal) const {
  const VectorXd step = step_to(coordinates);
  const VectorXd wanted = project(u_, white_) + metric_.lazyProduct(step);
  VectorXd u = u_ + step;
  double last_error = std::numeric_limits<double>::infinity();
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    if (goal != nullptr && goal->distance_to(u) < same_site && iteration + 1 < max_iterations) return Site{.u = u};
    std::optional<Site> site = visit(target, u);
    if (!site) return std::nullopt;
    const search::Evaluation white = whitening(site->residuals);
    const VectorXd excess = project(u, white) - wanted;
    const double error = orthonormal(excess).norm();
    if (iteration > 0 && error < tolerance) return site;
    if (!(error < last_error)) return std::nullopt;
    last_error = error;
    u -= search::solve_square(project_slopes(white), excess);
  }
  return std::nullopt;
}

double Chart::distance_to(const VectorXd& u) const {
  const VectorXd gap = u - u_;
  return std::sqrt(std::max(gap.dot(metric_.lazyProduct(gap)), 0.0));
}

VectorXd Chart::project(const VectorXd& u, const search::Evaluation& white) const {
  VectorXd sum = u + tilt_;
  for (std::size_t index = 0; index < white.blocks.size(); ++index) {
    const search::ResidualBlock& own = white_.blocks[index];
    for (Index i = 0; i < own.jacobian.cols(); ++i) {
      sum[own.variables[i]] += own.jacobian.col(i).dot(white.blocks[index].residuals);
    }
  }
  return sum;
}

MatrixXd Chart::project_slopes(const search::Evaluation& white) const {
  MatrixXd sum = MatrixXd::Identity(u_.size(), u_.size());
  for (std::size_t index = 0; index < white.blocks.size(); ++index) {
    const search::ResidualBlock& own = white_.blocks[index];
    for (Index j = 0; j < own.jacobian.cols(); ++j) {
      for (Index i = 0; i < own.jacobian.cols(); ++i) {
        sum(own.variables[i], own.variables[j]) += own.jacobian.col(i).dot(white.blocks[index].jacobian.col(j));
      }
    }
  }
  return sum;
}

}  // namespace tdtfit::sampling
