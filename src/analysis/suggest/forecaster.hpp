#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <optional>
#include <vector>

#include "problem/posterior.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

/// How wide each variable's posterior would be after one more test. A width is the logarithm of the upper end of the
/// 95 % interval over the lower one.
class Forecaster {
 public:
  /// The result must have a posterior. The new test has the noise and the misfit of the fitted test `like`, relative to
  /// its peak.
  Forecaster(const Study& study, const Result& result, std::size_t like);

  const problem::FitProblem& problem() const { return problem_; }
  const Eigen::VectorXd& widths_now() const { return widths_now_; }

  /// The test with the response of the plausible parameter set as its data. Empty without a solution.
  std::optional<Test> predicted(Test planned);
  /// The widths if each of the first `count` truths were the material. They are draws from the posterior, and any first
  /// few are spread over all of it. Empty unless most of them have a solution.
  std::vector<Eigen::VectorXd> widths_after(const Test& planned, std::size_t count);

  static constexpr std::size_t most_truths = 64;

 private:
  struct Truth {
    Eigen::VectorXd x;
    Eigen::MatrixXd curvature;  ///< Of the present posterior.
    Eigen::VectorXd precisions;
  };

  std::optional<Eigen::MatrixXd> information(Test planned, const Eigen::VectorXd& x);

  std::size_t like_;
  problem::FitProblem problem_;
  problem::Posterior posterior_;
  std::vector<sampling::Draw> draws_;
  Eigen::VectorXd plausible_;
  Eigen::VectorXd widths_now_;
  problem::Measurement model_;  // of the test that the new one is like
  std::vector<Truth> truths_;
  Eigen::VectorXd log_scales_;  // at which the errors are held
};

}  // namespace tdtfit::analysis
