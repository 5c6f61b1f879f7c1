#include "solver/section/section.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/equations.hpp"
#include "model/loading/load_path.hpp"
#include "model/specimen/radial_mesh.hpp"
#include "solver/section/back_stress_points.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::solver {
namespace {

/// Weights that integrate, over each cell, the cubic through the four nearest points. Elastic torque is then exact.
std::vector<double> cubic_weights(const std::vector<double>& points) {
  std::vector<double> weights(points.size());
  for (std::size_t cell = 1; cell < points.size(); ++cell) {
    const std::size_t from = std::clamp<std::size_t>(cell, 2, points.size() - 2) - 2;
    const double half = (points[cell] - points[cell - 1]) / 2;
    for (const double gauss : {-std::numbers::inv_sqrt3, std::numbers::inv_sqrt3}) {
      const double at = points[cell] - half + gauss * half;
      for (std::size_t i = from; i < from + 4; ++i) {
        double basis = half;
        for (std::size_t k = from; k < from + 4; ++k) basis *= k == i ? 1 : (at - points[k]) / (points[i] - points[k]);
        weights[i] += basis;
      }
    }
  }
  return weights;
}

}  // namespace

Section::Section(const Experiment& experiment, const Parameters& parameters, Scheme scheme, int nodes)
    : experiment_(experiment), k0_(parameters[Parameter::k0]), k1_(parameters[Parameter::k1]) {
  const bool tube = experiment.inner_radius > 0;
  if (experiment.kind == TestKind::uniaxial) {
    x_ = weights_ = {1};
  } else if (nodes < 4) {
    throw InputError("a cross-section needs at least 4 nodes");
  } else if (scheme == Scheme::graded) {
    const double layer = model::boundary_layer_width(parameters, experiment.burgers_vector) / experiment.radius;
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
  const double scale = model::response_scale(experiment);
  for (std::size_t j = 0; j < size(); ++j) {
    weights_[j] *= scale * x_[j] * x_[j];
    // With the scheme's own cell widths the sum over τ_B telescopes, and the boundary layers' errors cancel in it.
    const double width = mesh_ ? mesh_->mass[j] * x_[j] * experiment.burgers_vector / experiment.radius : 0;
    back_stress_weights_.push_back(mesh_ ? scale * x_[j] * x_[j] * width : weights_[j]);
  }
}

double Section::response(double strain, std::span<const double> beta, std::span<const double> tau_Y) const {
  double sum = 0;
  for (std::size_t j = 0; j < size(); ++j) {
    sum += weights_[j] * tau_Y[j] + back_stress_weights_[j] * (strain * x_[j] - beta[j] - tau_Y[j]);
  }
  return sum;
}

void Section::back_stress(std::span<const double> beta, std::span<double> tau_B, Tridiagonal* slope) const {
  if (experiment_.kind == TestKind::uniaxial) {
    tau_B[0] = 0;
    if (slope != nullptr) *slope = Tridiagonal(1);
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
  for (std::size_t j = 0; j <= n; ++j) G_[j] = cell_curl(beta, j);
  back_stress_points(k0_, k1_, G_, G_, stiffness_);
  for (std::size_t j = 0; j < n; ++j) tau_B[j] = inverse_mass_[j] * (G_[j] - G_[j + 1]);
  if (slope == nullptr) return;

  for (std::size_t j = 0; j < n; ++j) {
    const double below = inverse_mass_[j] * stiffness_[j] * mesh_->curl[j];
    const double above = inverse_mass_[j] * stiffness_[j + 1] * mesh_->curl[j + 1];
    slope->lower[j] = j > 0 ? -below * x_[j - 1] : 0;
    slope->diagonal[j] = (below + above) * x_[j];
    slope->upper[j] = j + 1 < n ? -above * x_[j + 1] : 0;
  }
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
    const double factor = -scale * scale * model::back_stress_point(k0_, k1_, curl).stiffness;
    tau_B[j] = factor * bend;
    if (slope == nullptr) continue;
    const double stiffening = surface ? 0 : -scale * scale * scale * bend * model::stiffness_slope(k0_, curl);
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
  for (int iteration = 0; iteration < 50; ++iteration) {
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
      converged = converged && std::abs(step[j]) <= 1e-10 * scale;
    }
    if (converged) return beta;
  }
  return std::nullopt;
}

RadialFields Section::fields(double strain, std::span<const double> beta, std::span<const double> tau_Y,
                             std::span<const double> sigma, std::span<const double> chi) const {
  const double modulus = experiment_.shear_modulus;
  const double burgers = experiment_.burgers_vector;
  const double spacing = model::spacing_over_burgers * burgers;
  RadialFields fields{.beta = {beta.begin(), beta.end()}, .chi = {chi.begin(), chi.end()}};
  for (std::size_t j = 0; j < size(); ++j) {
    const double tau = strain * x_[j] - beta[j];
    fields.radius.push_back(x_[j] * experiment_.radius);
    fields.tau.push_back(modulus * tau);
    fields.tau_Y.push_back(modulus * tau_Y[j]);
    fields.tau_B.push_back(experiment_.kind == TestKind::uniaxial ? 0 : modulus * (tau - tau_Y[j]));
    fields.rho.push_back(sigma[j] * sigma[j] / (spacing * spacing));
    fields.rho_g.push_back(std::abs(node_curl(beta, j)) / (burgers * burgers));
  }
  return fields;
}

}  // namespace tdtfit::solver
