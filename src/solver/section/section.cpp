#include "solver/section/section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/laws/scalar.hpp"
#include "model/loading/load_path.hpp"
#include "model/specimen/radial_mesh.hpp"
#include "solver/section/back_stress_points.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::solver {
namespace {

constexpr std::size_t cubic_points = 4;
// Newton's method on the force balance takes two or three iterations, and many only where k₀k₁ is close to 2. It
// converges quadratically, so after a step of this size, over the strain, the error is that of rounding.
constexpr int max_iterations = 50;
constexpr double last_step = 1e-10;

/// Weights that integrate, over each cell, the cubic through the four nearest points. Elastic torque is then exact.
std::vector<double> cubic_weights(const std::vector<double>& points) {
  std::vector<double> weights(points.size());
  for (std::size_t cell = 1; cell < points.size(); ++cell) {
    const std::size_t from = std::clamp<std::size_t>(cell, 2, points.size() - 2) - 2;
    const double half = (points[cell] - points[cell - 1]) / 2;
    for (const double gauss : {-std::numbers::inv_sqrt3, std::numbers::inv_sqrt3}) {
      const double at = points[cell] - half + gauss * half;
      for (std::size_t i = from; i < from + cubic_points; ++i) {
        double basis = half;
        for (std::size_t k = from; k < from + cubic_points; ++k)
          basis *= k == i ? 1 : (at - points[k]) / (points[i] - points[k]);
        weights[i] += basis;
      }
    }
  }
  return weights;
}

}  // namespace

Section::Section(const Equations& equations, TestKind kind, Scheme scheme, int nodes)
    : equations_(equations),
      experiment_(equations.experiment),
      back_stress_(kind == TestKind::torsion ? equations.back_stress : std::nullopt) {
  const Experiment& experiment = experiment_;
  const bool tube = experiment.inner_radius > 0;
  if (kind == TestKind::uniaxial) {
    x_ = weights_ = {1};
  } else if (nodes < static_cast<int>(cubic_points)) {
    throw InputError(fmt::format("a cross-section needs at least {} nodes", cubic_points));
  } else if (scheme == Scheme::graded) {
    const double layer =
        back_stress_ ? model::boundary_layer_width(back_stress_->k1, experiment.burgers_vector) / experiment.radius : 1;
    const auto points = model::graded_mesh(experiment.inner_radius / experiment.radius, layer, nodes - (tube ? 1 : 0));
    x_ = mesh_.emplace(points, experiment.burgers_vector / experiment.radius).x;
    const std::vector<double> weights = cubic_weights(points);
    weights_.assign(weights.end() - nodes, weights.end());
    for (std::size_t j = 0; j < size(); ++j) inverse_mass_.push_back(1 / (mesh_->mass[j] * x_[j]));
    G_ = stiffness_ = std::vector<double>(size() + 1);
  } else if (tube) {
    throw InputError("the paper's scheme is for solid bars only; use the graded scheme for a tube");
  } else {
    for (int j = 1; j <= nodes; ++j) {
      x_.push_back(static_cast<double>(j) / nodes);
      weights_.push_back((j < nodes ? 1.0 : 0.5) / nodes);
    }
  }
  const double scale = model::response_scale(experiment) * equations.modulus;
  for (std::size_t j = 0; j < size(); ++j) {
    weights_[j] *= scale * x_[j] * x_[j];
    // With the scheme's own cell widths the sum over τ_B telescopes, and the boundary layers' errors cancel in it.
    const double width = mesh_ ? mesh_->mass[j] * x_[j] * experiment.burgers_vector / experiment.radius : 0;
    back_stress_weights_.push_back(mesh_ ? scale * x_[j] * x_[j] * width : weights_[j]);
  }
}

double Section::response(double strain, std::span<const double> beta, const NodeStates& states) const {
  double sum = 0;
  for (std::size_t j = 0; j < size(); ++j) {
    const double tau_Y = states.tau_Y[j];
    sum +=
        states.softening_at(j) * (weights_[j] * tau_Y + back_stress_weights_[j] * (strain * x_[j] - beta[j] - tau_Y));
  }
  return sum;
}

void Section::back_stress(std::span<const double> beta, std::span<double> tau_B, Tridiagonal* slope) const {
  if (!back_stress_) {
    std::ranges::fill(tau_B, 0);
    if (slope != nullptr) *slope = Tridiagonal(size());
  } else if (mesh_) {
    graded_back_stress(beta, tau_B, slope);
  } else {
    paper_back_stress(beta, tau_B, slope);
  }
}

inline double Section::cell_curl(std::span<const double> beta, std::size_t j) const {
  if (j == size()) return 0;
  return mesh_->curl[j] * (x_[j] * beta[j] - (j > 0 ? x_[j - 1] * beta[j - 1] : 0));
}

double Section::node_curl(std::span<const double> beta, std::size_t j) const {
  if (j + 1 == size() || (j == 0 && experiment_.inner_radius > 0)) return 0;
  if (mesh_) return (cell_curl(beta, j) + cell_curl(beta, j + 1)) / 2;
  return experiment_.burgers_vector / experiment_.radius * ((beta[j + 1] - beta[j]) / x_[0] + beta[j] / x_[j]);
}

// τ_B = −b dG/dr
void Section::graded_back_stress(std::span<const double> beta, std::span<double> tau_B, Tridiagonal* slope) const {
  const std::size_t n = size();
  // The slope is asked for where the residual has just been.
  if (!std::ranges::equal(beta, evaluated_)) {
    evaluated_.assign(beta.begin(), beta.end());
    G_[0] = cell_curl(beta, 0);
    for (std::size_t j = 1; j < n; ++j) G_[j] = mesh_->curl[j] * (x_[j] * beta[j] - x_[j - 1] * beta[j - 1]);
    back_stress_points(back_stress_->k0, back_stress_->k1, std::span(G_).first(n), G_, stiffness_);
  }
  for (std::size_t j = 0; j < n; ++j) tau_B[j] = inverse_mass_[j] * (G_[j] - G_[j + 1]);
  if (slope == nullptr) return;

  // Each row has a loop of its own, without a branch, which the compiler can vectorise.
  const auto spring = [&](std::size_t cell) { return stiffness_[cell] * mesh_->curl[cell]; };
  slope->lower[0] = slope->upper[n - 1] = 0;
  for (std::size_t j = 1; j < n; ++j) slope->lower[j] = -inverse_mass_[j] * spring(j) * x_[j - 1];
  for (std::size_t j = 0; j < n; ++j) slope->diagonal[j] = inverse_mass_[j] * (spring(j) + spring(j + 1)) * x_[j];
  for (std::size_t j = 0; j + 1 < n; ++j) slope->upper[j] = -inverse_mass_[j] * spring(j + 1) * x_[j + 1];
}

// τ_B = −b² c(ξ) (β″ + β′/r − β/r²), with a forward difference for β′, and a point beyond the surface that makes g = 0.
void Section::paper_back_stress(std::span<const double> beta, std::span<double> tau_B, Tridiagonal* slope) const {
  const double scale = experiment_.burgers_vector / experiment_.radius;
  const double step = x_[0];
  for (std::size_t j = 0; j < size(); ++j) {
    const bool surface = j + 1 == size();
    const double lower = 1 / (step * step);
    const double beyond = lower + 1 / (step * x_[j]);
    const double upper = surface ? 0 : beyond;
    const double middle = -lower - beyond - 1 / (x_[j] * x_[j]) + (surface ? beyond * (1 - step) : 0);
    const double bend = (j > 0 ? lower * beta[j - 1] : 0) + middle * beta[j] + (surface ? 0 : upper * beta[j + 1]);

    const double curl = node_curl(beta, j);
    const double factor = -scale * scale * model::back_stress_point(back_stress_->k0, back_stress_->k1, curl).stiffness;
    tau_B[j] = factor * bend;
    if (slope == nullptr) continue;
    const double stiffening =
        surface ? 0 : -scale * scale * scale * bend * model::stiffness_slope(back_stress_->k0, curl);
    slope->lower[j] = j > 0 ? factor * lower : 0;
    slope->diagonal[j] = factor * middle + stiffening * (1 / x_[j] - 1 / step);
    slope->upper[j] = factor * upper + stiffening / step;
  }
}

std::optional<std::vector<double>> Section::balance(double strain, std::span<const double> tau_Y) const {
  std::vector<double> beta(size());
  double scale = std::abs(strain);
  for (std::size_t j = 0; j < size(); ++j) {
    beta[j] = strain * x_[j] - tau_Y[j];
    scale = std::max(scale, std::abs(beta[j]));
  }

  std::vector<double> step(size());
  Tridiagonal matrix(size());
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    back_stress(beta, step, &matrix);
    for (std::size_t j = 0; j < size(); ++j) {
      step[j] = strain * x_[j] - beta[j] - step[j] - tau_Y[j];
      matrix.diagonal[j] += 1;
    }
    matrix.factor();
    matrix.solve(step);
    bool converged = true;
    for (std::size_t j = 0; j < size(); ++j) {
      beta[j] += step[j];
      converged = converged && std::abs(step[j]) <= last_step * scale;
    }
    if (converged) return beta;
  }
  return std::nullopt;
}

RadialFields Section::fields(double strain, std::span<const double> beta, const NodeStates& states) const {
  const double burgers = experiment_.burgers_vector;
  RadialFields fields{.beta = {beta.begin(), beta.end()}};
  for (std::size_t j = 0; j < size(); ++j) {
    const double modulus = experiment_.shear_modulus * equations_.modulus * states.softening_at(j);
    const double tau = strain * x_[j] - beta[j];
    fields.radius.push_back(x_[j] * experiment_.radius);
    fields.tau.push_back(modulus * tau);
    fields.tau_Y.push_back(modulus * states.tau_Y[j]);
    fields.tau_B.push_back(back_stress_ ? modulus * (tau - states.tau_Y[j]) : 0);
    fields.rho_g.push_back(std::abs(node_curl(beta, j)) / (burgers * burgers));
  }
  equations_.describe(states.unknowns, fields);
  return fields;
}

}  // namespace tdtfit::solver
