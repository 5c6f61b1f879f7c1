#pragma once

#include <Eigen/Core>
#include <vector>

namespace tdtfit::problem {

/// A curve cut into a few stretches of neighbouring points. Their means hold nearly all that the curve says about the
/// parameters. What they leave out is the finest detail, where a model that is slightly wrong would mislead the most.
class Bins {
 public:
  /// `response` is a smooth curve through the points. A load program of more segments gets more bins.
  Bins(const Eigen::VectorXd& response, std::size_t segments);

  Eigen::Index size() const { return std::ssize(edges_) - 1; }
  /// How far along the record each point lies, from 0 to 1.
  const Eigen::VectorXd& positions() const { return positions_; }
  /// The share of the points that each bin holds.
  Eigen::VectorXd shares() const;
  /// The mean of each column in each bin.
  Eigen::MatrixXd means(const Eigen::Ref<const Eigen::MatrixXd>& columns) const;
  /// The covariance of the means, for errors with these deviations that form a Markov process along the record:
  /// `correlations[i]` is that between the points i − 1 and i.
  Eigen::MatrixXd covariance(const Eigen::VectorXd& deviations, const Eigen::VectorXd& correlations) const;

 private:
  Eigen::VectorXd positions_;
  std::vector<Eigen::Index> edges_;
};

}  // namespace tdtfit::problem
