#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "tdtfit/errors.hpp"

// What an assessment finds beside the numbers of its Result. report/findings.hpp puts it into words.

namespace tdtfit::analysis {

/// Why one side of a profile ends. The numbers are stored in checkpoints.
enum class ProfileEnd {
  closed = 0,           ///< The data set a limit.
  closed_on_trust = 1,  ///< They do, given the bounds of a trusted parameter.
  own_bound = 2,        ///< The estimand reached its bound.
  constrained = 3,      ///< The cost rose only because another parameter met a bound or an infeasible region.
  levels_off = 4,       ///< The cost passed the threshold, but by so little that chance may have done it.
  lost = 5,             ///< The profile could not be followed.
};

/// Why an interval is as it is.
struct IntervalFinding {
  ProfileEnd below = ProfileEnd::own_bound;
  ProfileEnd above = ProfileEnd::own_bound;
  std::optional<std::pair<double, double>> loose;  ///< Limits that are too far apart to determine the value.
  bool inert = false;                              ///< No fitted test depends on it.
};

/// A parameter whose rise others can make up for.
struct TradeOff {
  struct Partner {
    std::string_view name;
    bool rises = false;
  };
  std::string_view name;
  bool determined = false;
  std::vector<Partner> partners;
};

/// A reason to doubt the noise that the intervals assume for a test.
struct NoiseFinding {
  enum class Kind { systematic, understated, overstated, noiseless, too_few_points };
  Kind kind = Kind::systematic;
  std::size_t test = 0;
  double excess = 1;  ///< The RMS residual over the stated noise.
};

struct UnsolvedTest {
  std::size_t test = 0;
  Failure failure;
};

struct Findings {
  std::vector<IntervalFinding> parameters;  ///< For each of Result::all_parameters().
  std::vector<IntervalFinding> derived;     ///< For each of Result::derived.
  std::vector<TradeOff> trade_offs;
  std::vector<std::string_view> insensitive;  ///< Parameters that have almost no effect near the best fit.
  std::vector<NoiseFinding> noise;
  std::vector<UnsolvedTest> unsolved;
  bool unsettled = false;             ///< The last profiles still found a better fit.
  bool better_beyond_bounds = false;  ///< A profile met a significantly better fit outside the bounds.
};

}  // namespace tdtfit::analysis
