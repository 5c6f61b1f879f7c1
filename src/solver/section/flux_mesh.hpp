#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace tdtfit::solver {

/// The geometry of the conservative scheme. With x = r/R and y = xβ, cell j lies just inside node j, and
///
///     b g_j = curl_j (y_j − y_{j−1}),      τ_B,j/μ = (G_j − G_{j+1}) / (mass_j x_j).
///
/// `curl` is zero beyond a free surface, which makes g and G vanish there. The axis, where β = 0, is not a node.
struct FluxMesh {
  /// `points` come from model::graded_mesh.
  FluxMesh(std::span<const double> points, double burgers_over_radius);

  std::size_t size() const { return x.size(); }

  double scale;  ///< b/R
  std::vector<double> x;
  std::vector<double> mass;
  std::vector<double> curl;    ///< One more than the nodes.
  std::vector<double> moment;  ///< ∫ (τ_B/μ) x² dx = Σ moment_j G_j, after integrating by parts.
};

}  // namespace tdtfit::solver
