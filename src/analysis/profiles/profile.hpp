#pragma once

#include <Eigen/Core>
#include <vector>

#include "analysis/profiles/estimand.hpp"
#include "analysis/profiles/profiler.hpp"
#include "parallel/task_runner.hpp"

namespace tdtfit::analysis {

/// A fit within the bounds of the search that the data allow. Profiles start again from such fits, in case they lie in
/// another valley.
struct AcceptableFit {
  Eigen::VectorXd x;
  double rise = 0;
};

/// One side of a quantity's profile.
struct Side {
  /// The numbers are stored in checkpoints.
  enum class End {
    closed = 0,           ///< The data set a limit.
    closed_on_trust = 1,  ///< They do, given the bounds of a trusted parameter.
    own_bound = 2,        ///< The quantity reached its bound.
    constrained = 3,      ///< The cost rose only because another parameter met a bound or an infeasible region.
    levels_off = 4,       ///< The cost passed the threshold, but by so little that chance may have done it.
    lost = 5,             ///< The profile could not be followed.
  };
  struct Point {
    double coordinate = 0;
    double rise = 0;
  };

  End end = End::lost;
  double limit = 0;           ///< The coordinate at which it ended.
  std::vector<Point> points;  ///< In no order.
  AcceptableFit farthest;
  search::Minimum best;  ///< The lowest cost met within the bounds of the search.

  bool closed() const { return end == End::closed || end == End::closed_on_trust; }
};

/// Follows the profile from the optimum, upward for a `direction` of 1 and downward for −1.
Side follow_profile(Profiler& profiler, const Estimand& estimand, int direction);

/// Follows a closed side again from the acceptable fits that promise to lead beyond its limit, and keeps the widest.
Side restart_profile(Profiler& profiler, const Estimand& estimand, int direction, Side side,
                     const std::vector<AcceptableFit>& acceptable);

parallel::Numbers pack(const Side& side);
Side unpack_side(const parallel::Numbers& numbers);

}  // namespace tdtfit::analysis
