#include "search/dense.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/Jacobi>
#include <Eigen/LU>
#include <Eigen/SVD>
#include <cmath>

namespace tdtfit::search {
namespace {

/// The square R of A = QR, by Givens rotations, which compile in a fraction of the time of a blocked QR.
Eigen::MatrixXd triangular_factor(const Eigen::MatrixXd& matrix) {
  const Eigen::Index n = matrix.cols();
  Eigen::MatrixXd transposed = Eigen::MatrixXd::Zero(n, n + 1);  // Rᵀ, then the row that is being rotated into it
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    transposed.col(n) = matrix.row(row);
    for (Eigen::Index i = 0; i < n; ++i) {
      if (transposed(i, n) == 0) continue;
      Eigen::JacobiRotation<double> rotation;
      rotation.makeGivens(transposed(i, i), transposed(i, n));
      transposed.bottomRows(n - i).applyOnTheRight(i, n, rotation);
    }
  }
  return transposed.leftCols(n).transpose();
}

}  // namespace

Spectrum symmetric_eigen(const Eigen::MatrixXd& matrix) {
  if (matrix.size() == 0) return {};
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
  return {solver.eigenvalues().reverse(), solver.eigenvectors().rowwise().reverse()};
}

Spectrum singular_values(const Eigen::MatrixXd& matrix) {
  if (matrix.cols() == 0) return {};
  const Eigen::JacobiSVD<Eigen::MatrixXd, Eigen::NoQRPreconditioner> svd(triangular_factor(matrix),
                                                                         Eigen::ComputeFullV);
  return {svd.singularValues(), svd.matrixV()};
}

std::optional<Eigen::MatrixXd> solve_positive(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
  if (a.size() == 0) return b;
  const Eigen::LLT<Eigen::MatrixXd> factor(a);
  if (factor.info() != Eigen::Success) return std::nullopt;
  return factor.solve(b);
}

Eigen::VectorXd solve_square(const Eigen::MatrixXd& a, const Eigen::VectorXd& b) { return a.partialPivLu().solve(b); }

double log_absolute_determinant(const Eigen::MatrixXd& a) {
  if (a.size() == 0) return 0;
  const Eigen::VectorXd pivots = a.partialPivLu().matrixLU().diagonal();
  double sum = 0;
  for (const double pivot : pivots) sum += std::log(std::abs(pivot));
  return sum;
}

}  // namespace tdtfit::search
