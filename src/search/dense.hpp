#pragma once

#include <Eigen/Core>
#include <optional>

// Eigen's decompositions are slow to compile, so they are instantiated once, behind these functions.

namespace tdtfit::search {

/// Values in descending order, each with its unit vector as a column.
struct Spectrum {
  Eigen::VectorXd values;
  Eigen::MatrixXd vectors;
};

Spectrum symmetric_eigen(const Eigen::MatrixXd& matrix);

/// The singular values and right singular vectors, one for each column. Small values keep twice the digits that the
/// eigenvalues of AᵀA would.
Spectrum singular_values(const Eigen::MatrixXd& matrix);

/// A⁻¹B for a symmetric A, or nothing if A is not positive definite.
std::optional<Eigen::MatrixXd> solve_positive(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b);

/// A⁻¹b for any square A. It is not finite if A is singular.
Eigen::VectorXd solve_square(const Eigen::MatrixXd& a, const Eigen::VectorXd& b);

/// ln |det A|
double log_absolute_determinant(const Eigen::MatrixXd& a);

}  // namespace tdtfit::search
