#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <vector>

#include "sampling/chart.hpp"
#include "sampling/error_model.hpp"
#include "sampling/normal.hpp"

namespace tdtfit::sampling {

/// Earlier draws from all chains. A chain may jump to the neighbourhood of any of them, which carries it along a ridge
/// or into another mode in one move.
class Anchors {
 public:
  /// `log_scales` only serves to measure distances, so any typical values do.
  Anchors(Target& target, const std::vector<Eigen::VectorXd>& places, const Eigen::VectorXd& log_scales);

  Eigen::Index size() const { return std::ssize(sites_); }
  const Site& operator[](Eigen::Index index) const { return sites_[index]; }
  /// For a Chart: the slopes of its `log_stretch` over the anchors.
  const Eigen::VectorXd& tilt() const { return tilt_; }
  /// For each anchor, about the probability that a jump which ended at `site` came from it.
  Eigen::VectorXd responsibilities(const Site& site) const;

 private:
  Whitening whitening_;
  std::vector<Site> sites_;
  Eigen::VectorXd tilt_;
  std::vector<Eigen::VectorXd> landings_;  // where a jump from each ends on average
};

/// A Metropolis-Hastings chain. Each move proposes a point in a tangent plane by the rule of preconditioned
/// Crank-Nicolson (Cotter and others 2013), and projects it onto the surface by Newton's method. A move that could not
/// be retraced is rejected (Zappa, Holmes-Cerfon and Goodman 2018).
///
/// With fixed anchors, exact projections and exact derivatives, it leaves its target invariant. It has neither of the
/// last two: Newton's method stops 0.03 standard deviations from its aim, the way back counts as found within half of
/// one, and the solver's derivatives have no error control. So its draws are approximate. The largest bias that is
/// known is 0.04 standard deviations, in the 95 % limit of a long flat tail.
class Chain {
 public:
  /// With `anchors`, which must outlive it, it can jump, and it steps farther.
  Chain(Target& target, Site start, Eigen::VectorXd log_scales, std::uint64_t seed, const Anchors* anchors = nullptr);

  /// A move from the present site. An `angle` of π/2 would draw an independent point if the surface were flat, and a
  /// smaller one stays closer. Returns whether the chain moved.
  bool step(double angle);
  /// The same move, made from a random anchor. The chain must have those.
  bool jump();
  void update_scales();

  const Site& site() const { return site_; }
  const Eigen::VectorXd& log_scales() const { return log_scales_; }
  /// For a unit of the surface's area, so that it compares the masses of modes, however narrow they are in x.
  double log_density() const;
  Random& random() { return random_; }

 private:
  bool accepts(double log_ratio) { return std::log(random_.uniform()) < log_ratio; }
  Chart chart_at(const Site& site) const;

  Target& target_;
  const Anchors* anchors_;
  Random random_;
  Site site_;
  Eigen::VectorXd log_scales_;
  Whitening whitening_;
  Chart chart_;
  Eigen::VectorXd momentum_;  // the direction of the next step, in the chart's coordinates
};

}  // namespace tdtfit::sampling
