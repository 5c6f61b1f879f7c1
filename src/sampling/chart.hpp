#pragma once

#include <Eigen/Core>
#include <optional>

#include "sampling/error_model.hpp"

// With u = Φ⁻¹(x), the points R(u) = (u, whitened residuals) form a smooth surface, on which the target at given scales
// is the standard normal distribution over √det(JᵀJ), with J = ∂R/∂u. A ridge that is thin and curved in x is neither
// on that surface, so steps along it stay long however precise the data are. This is the manifold lifting of Au, Graham
// and Thiery (2023).

namespace tdtfit::sampling {

/// A point with its residuals and their derivatives in u, before whitening.
struct Site {
  Eigen::VectorXd u;
  search::Evaluation residuals;

  Eigen::VectorXd x() const;
};

/// Empty where the target has no solution.
std::optional<Site> visit(Target& target, const Eigen::VectorXd& u);

/// The u of a point of the unit box. One on a bound is moved a little inside.
Eigen::VectorXd lifted(const Eigen::VectorXd& x);

/// The tangent plane of the surface at one site, with orthonormal coordinates. Were the surface flat, they would be
/// independent standard normal variables.
class Chart {
 public:
  /// √det(JᵀJ) pulls the target away from the standard normal. If its logarithm rises by about `tilt` · u, coordinates
  /// that are measured from u = −tilt make up for that.
  Chart(const Site& site, const Whitening& whitening, Eigen::VectorXd tilt);

  /// R, as one vector.
  Eigen::VectorXd place() const;
  /// The point of the tangent plane that has these coordinates.
  Eigen::VectorXd place_at(const Eigen::VectorXd& coordinates) const;
  /// The coordinates of this chart's own site.
  const Eigen::VectorXd& centre() const { return centre_; }
  /// Those of another chart's site, projected onto this plane.
  Eigen::VectorXd coordinates_of(const Chart& other) const;

  /// The logarithm of the target's density for a unit of the surface's area, up to a constant.
  double log_density() const;
  /// ln √det(JᵀJ): the area of the surface for a unit of volume in u.
  double log_stretch() const { return factor_.log_determinant(); }
  /// ln of the area by which a unit of the surface at the other site projects onto this plane. It is symmetric.
  double log_projected_area(const Chart& other) const;

  /// The site that projects onto these coordinates, by Newton's method. Empty if that does not converge.
  std::optional<Site> find(Target& target, const Whitening& whitening, const Eigen::VectorXd& coordinates) const;
  /// Whether `find` would lead to another chart's site, from the coordinates that it projects onto.
  bool reaches(Target& target, const Whitening& whitening, const Chart& other) const;

 private:
  /// Newton's method. It may end early, with a site that has no residuals, once it aims at the site of `goal`.
  std::optional<Site> newton(Target& target, const Whitening& whitening, const Eigen::VectorXd& coordinates,
                             const Chart* goal) const;
  /// The coordinates of a point for which `project` gives this.
  Eigen::VectorXd orthonormal(Eigen::VectorXd projection) const;
  /// The change in u that leads to these coordinates, to first order.
  Eigen::VectorXd step_to(const Eigen::VectorXd& coordinates) const;
  /// From this chart's site, in standard deviations of the target.
  double distance_to(const Eigen::VectorXd& u) const;
  /// Jᵀ R' and Jᵀ J', for the R' and J' of another point.
  Eigen::VectorXd project(const Eigen::VectorXd& u, const search::Evaluation& white) const;
  Eigen::MatrixXd project_slopes(const search::Evaluation& white) const;

  Eigen::VectorXd u_;
  Eigen::VectorXd tilt_;
  search::Evaluation white_;
  Eigen::MatrixXd metric_;  // JᵀJ
  Cholesky factor_;         // of the metric
  Eigen::VectorXd centre_;
};

}  // namespace tdtfit::sampling
