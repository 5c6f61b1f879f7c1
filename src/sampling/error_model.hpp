#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "search/least_squares.hpp"

// The densities that this layer samples. A point x of the unit box has blocks of residuals r_b(x), which are
// independent and normal, with covariances that depend on the logarithms h of some unknown scales:
//
//     p(x, h) ∝ N(h) ∏_b N(r_b(x); 0, Σ_b(h)),     Σ_b(h) = Σ_c exp(2 Σ_{i ∈ c} h_i) B_{b,c}
//
// A normal prior on x is one more block, with a covariance that depends on no scale.

namespace tdtfit::sampling {

/// The unknown size of one source of error, with a log-normal prior that may be cut off above.
struct Scale {
  std::string name;
  double log_median = 0;
  double log_deviation = 0;
  double log_max = std::numeric_limits<double>::infinity();
};

/// One source of error in a block: this covariance, times the square of each of its scales.
struct VarianceComponent {
  Eigen::MatrixXd covariance;
  std::vector<int> scales;

  double variance_factor(const Eigen::VectorXd& log_scales) const;
};

struct ErrorModel {
  std::vector<Scale> scales;
  std::vector<std::vector<VarianceComponent>> blocks;  ///< One list for each residual block.

  /// Returns its index.
  int add(Scale scale);
  Eigen::VectorXd log_medians() const;
  Eigen::MatrixXd covariance(std::size_t block, const Eigen::VectorXd& log_scales) const;
  /// ln p(x, h) up to a constant, from the residuals at x.
  double log_density(const search::Evaluation& residuals, const Eigen::VectorXd& log_scales) const;
};

/// The lower triangular L of a symmetric matrix L Lᵀ. The matrices here are small, and Eigen's blocked routines take
/// several times as long on them.
class Cholesky {
 public:
  /// Reads the lower triangle. A pivot that rounding has swallowed is replaced by the size of that rounding.
  explicit Cholesky(Eigen::MatrixXd matrix);

  /// Replaces each column by L⁻¹ column, or by L⁻ᵀ column.
  void solve(Eigen::Ref<Eigen::MatrixXd> columns) const;
  void solve_transposed(Eigen::Ref<Eigen::MatrixXd> columns) const;
  /// ln det L
  double log_determinant() const;
  /// ln N(residuals; 0, L Lᵀ), without the constant.
  double log_normal(Eigen::VectorXd residuals) const;

 private:
  Eigen::MatrixXd factor_;
};

/// Makes the residuals of each block independent, with unit variance, at given scales.
class Whitening {
 public:
  Whitening(const ErrorModel& errors, const Eigen::VectorXd& log_scales);

  search::Evaluation operator()(search::Evaluation evaluation) const;
  const Cholesky& operator[](std::size_t block) const { return factors_[block]; }

 private:
  std::vector<Cholesky> factors_;
};

/// A density at given scales, as a least-squares problem whose cost is −2 ln p up to a constant.
class WhitenedProblem final : public search::LeastSquaresProblem {
 public:
  WhitenedProblem(search::LeastSquaresProblem& residuals, Whitening whitening)
      : residuals_(residuals), whitening_(std::move(whitening)) {}

  int dimension() const override { return residuals_.dimension(); }
  std::optional<search::Evaluation> evaluate(const Eigen::VectorXd& x, search::Derivatives derivatives) override;
  void make_admissible(Eigen::VectorXd& x, const std::vector<int>& held) const override {
    residuals_.make_admissible(x, held);
  }

 private:
  search::LeastSquaresProblem& residuals_;
  Whitening whitening_;
};

/// A density to sample.
class Target : public search::LeastSquaresProblem {
 public:
  virtual const ErrorModel& errors() const = 0;
};

/// A point of a target.
struct Draw {
  Eigen::VectorXd x;
  Eigen::VectorXd log_scales;
};

}  // namespace tdtfit::sampling
