#pragma once

#include <Eigen/Core>
#include <vector>

#include "problem/fit_problem.hpp"
#include "sampling/normal.hpp"

namespace tdtfit::problem {

/// The prior of a problem's variables: normal in their logarithms, and so in the unit box, which cuts it off.
class Priors {
 public:
  /// A carried prior replaces the defaults of the parameters that the study shares between its samples, and gives no
  /// prior of their own. Throws InputError if its covariance is not positive.
  explicit Priors(const FitProblem& problem);

  /// Independent and standard normal under the prior.
  search::ResidualBlock residuals(const Eigen::VectorXd& x) const;
  /// Those of some variables. They must be all the shared ones or none, since a carried prior ties those together.
  search::ResidualBlock residuals(const Eigen::VectorXd& x, const std::vector<int>& variables) const;

  /// The prior of one variable alone.
  Prior marginal(int variable) const;
  bool is_carried(int variable) const { return carried_[variable]; }
  /// The variance of that variable's logarithm, once the bounds have cut its prior off.
  double log_variance(int variable) const;
  /// The share of that cut-off prior that lies below a place in the box.
  double share_below(int variable, double x) const;

  /// A point about as spread as the prior, moved into the box. Samples get the same value of a parameter.
  Eigen::VectorXd random_point(sampling::Random& random) const;

 private:
  void carry_over(const FitProblem& problem, const CarriedPrior& prior);

  std::vector<Variable> variables_;
  std::vector<bool> carried_;
  Eigen::VectorXd mean_;
  Eigen::MatrixXd covariance_;
  Eigen::MatrixXd whitening_;  // L⁻¹ of the covariance
};

}  // namespace tdtfit::problem
