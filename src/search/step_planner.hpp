#pragma once

#include <Eigen/Core>
#include <vector>

namespace tdtfit::search {

/// Finds the step p that minimises the damped model 2gᵀp + pᵀ(H + λI)p within lower <= p <= upper, exactly, by an
/// active-set method. Work is linear in the number of variables if those that couple to all others come first.
class StepPlanner {
 public:
  Eigen::MatrixXd curvature;  ///< H
  Eigen::VectorXd lower;      ///< At most zero.
  Eigen::VectorXd upper;      ///< At least zero.

  /// The step with the least damping, no less than `min_damping` > 0, that is about as short as `radius` or shorter.
  Eigen::VectorXd plan(const Eigen::VectorXd& gradient, double radius, double min_damping);

  /// Changes `step` to the minimum for another gradient, with the damping of the last plan.
  void minimise(const Eigen::VectorXd& gradient, Eigen::VectorXd& step);

  /// Hp
  Eigen::VectorXd curve(const Eigen::VectorXd& step) const;

 private:
  double slope(const Eigen::VectorXd& gradient, const Eigen::VectorXd& step, int variable) const;
  bool advance(const Eigen::VectorXd& gradient, Eigen::VectorXd& step);
  bool release(const Eigen::VectorXd& gradient, const Eigen::VectorXd& step);
  void factorise();
  void solve_lower();
  void solve_upper();
  double damping_for(const Eigen::VectorXd& step, double radius);

  double damping_ = 0;      // λ
  std::vector<int> free_;   // the variables that no bound holds, in descending order
  std::vector<int> first_;  // the first nonzero of each column of the factor
  Eigen::MatrixXd factor_;  // U, with UᵀU = H + λI on the free variables
  Eigen::VectorXd work_;    // one entry for each free variable
};

}  // namespace tdtfit::search
