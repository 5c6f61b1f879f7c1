#include "sampling/error_model.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace tdtfit::sampling {

using Eigen::Index, Eigen::MatrixXd, Eigen::VectorXd;

double VarianceComponent::variance_factor(const VectorXd& log_scales) const {
  double sum = 0;
  for (const int scale : scales) sum += log_scales[scale];
  return std::exp(2 * sum);
}

int ErrorModel::add(Scale scale) {
  scales.push_back(std::move(scale));
  return static_cast<int>(scales.size()) - 1;
}

VectorXd ErrorModel::log_medians() const {
  VectorXd medians(scales.size());
  for (Index i = 0; i < medians.size(); ++i) medians[i] = scales[i].log_median;
  return medians;
}

MatrixXd ErrorModel::covariance(std::size_t block, const VectorXd& log_scales) const {
  const Index size = blocks[block].front().covariance.rows();
  MatrixXd sum = MatrixXd::Zero(size, size);
  for (const VarianceComponent& part : blocks[block]) sum += part.variance_factor(log_scales) * part.covariance;
  return sum;
}

double ErrorModel::log_density(const search::Evaluation& residuals, const VectorXd& log_scales) const {
  double sum = 0;
  for (Index i = 0; i < log_scales.size(); ++i) {
    if (log_scales[i] > scales[i].log_max) return -std::numeric_limits<double>::infinity();
    sum -= 0.5 * std::pow((log_scales[i] - scales[i].log_median) / scales[i].log_deviation, 2);
  }
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    sum += Cholesky(covariance(block, log_scales)).log_normal(residuals.blocks[block].residuals);
  }
  return sum;
}

// Both the factorisation and the solves work on the upper triangle Lᵀ, whose columns are the contiguous rows of L.
Cholesky::Cholesky(MatrixXd matrix) : factor_(std::move(matrix)) {
  const Index size = factor_.rows();
  for (Index i = 0; i < size; ++i) {
    double* row = &factor_(0, i);
    for (Index j = 0; j < i; ++j) {
      row[j] = (factor_(i, j) - factor_.col(i).head(j).dot(factor_.col(j).head(j))) / factor_(j, j);
    }
    const double rounding = std::numeric_limits<double>::epsilon() * row[i];
    row[i] = std::sqrt(std::max(row[i] - factor_.col(i).head(i).squaredNorm(), rounding));
  }
}

void Cholesky::solve(Eigen::Ref<MatrixXd> columns) const {
  for (Index i = 0; i < factor_.rows(); ++i) {
    const double inverse = 1 / factor_(i, i);
    for (Index k = 0; k < columns.cols(); ++k) {
      columns(i, k) = inverse * (columns(i, k) - factor_.col(i).head(i).dot(columns.col(k).head(i)));
    }
  }
}

void Cholesky::solve_transposed(Eigen::Ref<MatrixXd> columns) const {
  for (Index i = factor_.rows() - 1; i >= 0; --i) {
    for (Index k = 0; k < columns.cols(); ++k) {
      const double value = columns(i, k) /= factor_(i, i);
      columns.col(k).head(i) -= value * factor_.col(i).head(i);
    }
  }
}

double Cholesky::log_determinant() const {
  double sum = 0;
  for (Index i = 0; i < factor_.rows(); ++i) sum += std::log(factor_(i, i));
  return sum;
}

double Cholesky::log_normal(VectorXd residuals) const {
  solve(residuals);
  return -0.5 * residuals.squaredNorm() - log_determinant();
}

Whitening::Whitening(const ErrorModel& errors, const VectorXd& log_scales) {
  factors_.reserve(errors.blocks.size());
  for (std::size_t block = 0; block < errors.blocks.size(); ++block) {
    factors_.emplace_back(errors.covariance(block, log_scales));
  }
}

search::Evaluation Whitening::operator()(search::Evaluation evaluation) const {
  for (std::size_t block = 0; block < evaluation.blocks.size(); ++block) {
    factors_[block].solve(evaluation.blocks[block].residuals);
    factors_[block].solve(evaluation.blocks[block].jacobian);
  }
  return evaluation;
}

std::optional<search::Evaluation> WhitenedProblem::evaluate(const VectorXd& x, search::Derivatives derivatives) {
  std::optional<search::Evaluation> evaluation = residuals_.evaluate(x, derivatives);
  if (!evaluation) return std::nullopt;
  return whitening_(std::move(*evaluation));
}

}  // namespace tdtfit::sampling
