#include "problem/measurement/bins.hpp"

#include <algorithm>
#include <cmath>

namespace tdtfit::problem {
namespace {

using Eigen::Index, Eigen::MatrixXd, Eigen::VectorXd;

/// One curve shows some five combinations of the parameters. This leaves more than twice as many for its misfit.
constexpr Index bins_of_one_segment = 16;
constexpr Index bins_per_further_segment = 6;
constexpr Index most_bins = 48;

/// The share of a position that follows the change of the response, so that yield has bins of its own. The rest
/// follows the count of the points, as the weights of a least-squares fit do.
constexpr double response_share = 1.0 / 3;

}  // namespace

Bins::Bins(const VectorXd& response, std::size_t segments) : positions_(response.size()), edges_{0} {
  const Index count = response.size();
  VectorXd travel = VectorXd::Zero(count);
  for (Index i = 1; i < count; ++i) travel[i] = travel[i - 1] + std::abs(response[i] - response[i - 1]);
  const double share = travel[count - 1] > 0 ? response_share : 0;
  const auto bins = static_cast<double>(
      std::min(bins_of_one_segment + bins_per_further_segment * static_cast<Index>(segments - 1), most_bins));
  for (Index i = 0; i < count; ++i) {
    positions_[i] = (1 - share) * (static_cast<double>(i) + 0.5) / static_cast<double>(count);
    if (share > 0) positions_[i] += share * travel[i] / travel[count - 1];
    if (i > 0 && std::floor(bins * positions_[i]) > std::floor(bins * positions_[i - 1])) edges_.push_back(i);
  }
  edges_.push_back(count);
}

VectorXd Bins::shares() const {
  VectorXd counts(size());
  for (Index bin = 0; bin < size(); ++bin) counts[bin] = static_cast<double>(edges_[bin + 1] - edges_[bin]);
  return counts / counts.sum();
}

MatrixXd Bins::means(const Eigen::Ref<const MatrixXd>& columns) const {
  MatrixXd means(size(), columns.cols());
  for (Index column = 0; column < columns.cols(); ++column) {
    for (Index bin = 0; bin < size(); ++bin) {
      means(bin, column) = columns.col(column).segment(edges_[bin], edges_[bin + 1] - edges_[bin]).mean();
    }
  }
  return means;
}

MatrixXd Bins::covariance(const VectorXd& deviations, const VectorXd& correlations) const {
  // The covariance of each point with each bin's mean takes one pass forward and one back.
  const Index count = deviations.size();
  MatrixXd with_points(count, size());
  for (Index bin = 0; bin < size(); ++bin) {
    const Index length = edges_[bin + 1] - edges_[bin];
    VectorXd before = VectorXd::Zero(count);
    before.segment(edges_[bin], length) = deviations.segment(edges_[bin], length) / static_cast<double>(length);
    VectorXd after = VectorXd::Zero(count);
    for (Index i = count - 1; i > 0; --i) after[i - 1] = correlations[i] * (after[i] + before[i]);
    for (Index i = 1; i < count; ++i) before[i] += correlations[i] * before[i - 1];
    with_points.col(bin) = deviations.cwiseProduct(before + after);
  }
  return means(with_points);
}

}  // namespace tdtfit::problem
