#pragma once

#include <Eigen/Core>
#include <vector>

#include "analysis/noise/noise_model.hpp"
#include "search/least_squares.hpp"

namespace tdtfit::analysis {

/// About the standard deviation of a variable that is only known to lie in the unit box.
inline constexpr double box_deviation = 0.3;

/// How uncertain one function of the variables is.
struct Spread {
  double deviation = 0;  ///< Its standard deviation.
  double quantile = 0;   ///< The 95 % interval reaches this many deviations to each side.
  double threshold = 0;  ///< The rise in cost at which its profile ends that interval.

  double half_width() const { return quantile * deviation; }
};

/// The weighted least-squares estimate as a linear function of the errors. Its covariance is H⁻¹ (JᵀΣJ) H⁻¹ with
/// H = JᵀJ, which holds whether or not the weights suit the noise.
class Linearisation {
 public:
  /// A direction that the data do not fix gets about the standard deviation `reach`, in widths of the unit box.
  Linearisation(search::Evaluation at_optimum, int dimension, NoiseModel noise, double reach = 1);

  /// Computed on each call, in time that grows as the cube of the dimension.
  Eigen::MatrixXd covariance() const;
  /// Of a function with this gradient in the unit box.
  Spread spread(const Eigen::VectorXd& gradient) const;

 private:
  search::Evaluation evaluation_;
  NoiseModel noise_;
  double prior_variance_ = 0;  // of the pseudo-observations that hold the flat directions
  Eigen::MatrixXd inverse_;    // H⁻¹
};

/// The change in each block's residuals for a small step.
std::vector<Eigen::VectorXd> pattern_of(const search::Evaluation& evaluation, const Eigen::VectorXd& step);

/// (H + damping I)⁻¹ for a curvature H, which rounding may have left slightly indefinite.
Eigen::MatrixXd damped_inverse(Eigen::MatrixXd curvature, double damping);

/// The entries, or the rows and columns, of these variables.
Eigen::VectorXd gather(const Eigen::VectorXd& vector, const std::vector<int>& variables);
Eigen::MatrixXd gather(const Eigen::MatrixXd& matrix, const std::vector<int>& variables);

}  // namespace tdtfit::analysis
