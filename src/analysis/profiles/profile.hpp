#pragma once

#include <Eigen/Core>
#include <vector>

#include "analysis/findings.hpp"
#include "analysis/profiles/profiler.hpp"
#include "parallel/task_runner.hpp"

namespace tdtfit::analysis {

/// A limit counts only if the profile goes on to this rise, where the confidence is 99.8 %. A flat profile reaches 1
/// by chance in one fit of twenty.
inline constexpr double convincing_rise = 2.5;

/// A fit within the bounds of the search that the data allow. Profiles start again from such fits, in case they lie in
/// another valley.
struct AcceptableFit {
  Eigen::VectorXd x;
  double rise = 0;
};

struct Footprint {
  Bounds bounds = Bounds::own;
  Eigen::VectorXd x;
};

/// The fits that the data allowed on one walk. The same parameter of another sample mostly follows the same valley.
using Trail = std::vector<Footprint>;

/// One side of a variable's profile.
struct Side {
  using End = ProfileEnd;
  struct Point {
    double coordinate = 0;
    double rise = 0;
  };

  End end = End::lost;
  double limit = 0;           ///< The coordinate at which it ended.
  std::vector<Point> points;  ///< In no order.
  AcceptableFit farthest;
  Trail trail;

  bool closed() const { return end == End::closed; }
};

/// Follows the profile from the optimum, upward for a `direction` of 1 and downward for −1. Its fits start
/// from those of the `guide` where that has any. A guide can open or widen a side, but never narrows it.
Side follow_profile(Profiler& profiler, int direction, const Trail& guide = {});

/// Follows a closed side again from the acceptable fits that promise to lead beyond its limit, and keeps the widest.
Side restart_profile(Profiler& profiler, int direction, Side side, const std::vector<AcceptableFit>& acceptable);

parallel::Numbers pack(const Side& side);
Side unpack_side(const parallel::Numbers& numbers);

}  // namespace tdtfit::analysis
