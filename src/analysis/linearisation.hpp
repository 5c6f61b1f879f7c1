#pragma once

#include <Eigen/Core>
#include <vector>

#include "analysis/noise_model.hpp"
#include "search/least_squares.hpp"

namespace tdtfit::analysis {

/// How uncertain one function of the variables is.
struct Spread {
  double deviation = 0;  ///< Its standard deviation.
  double quantile = 0;   ///< The 95 % interval reaches this many deviations to each side.
  double threshold = 0;  ///< The rise in cost at which its profile ends that interval.
};

/// The weighted least-squares estimate as a linear function of the errors. Its covariance is H⁻¹ (JᵀΣJ) H⁻¹ with
/// H = JᵀJ, which holds whether or not the weights suit the noise.
class Linearisation {
 public:
  /// A direction that the data do not fix gets about the standard deviation `reach`, in widths of the unit box.
  Linearisation(const search::Evaluation& at_optimum, int dimension, const NoiseModel& noise, double reach = 1);

  const Eigen::MatrixXd& covariance() const { return covariance_; }
  /// Of a function with this gradient in the unit box.
  Spread spread(const Eigen::VectorXd& gradient) const;

 private:
  Eigen::MatrixXd covariance_;
};

}  // namespace tdtfit::analysis
