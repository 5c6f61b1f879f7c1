#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// What an assessment finds beside the numbers of its Result. report/findings.hpp puts it into words.

namespace tdtfit::analysis {

/// Why one side of a profile ends. The numbers are stored in checkpoints.
enum class ProfileEnd {
  closed = 0,       ///< The data set a limit.
  own_bound = 1,    ///< The variable reached its bound.
  constrained = 2,  ///< The cost rose only because another parameter met a bound or an infeasible region.
  levels_off = 3,   ///< The cost passed the threshold, but by so little that chance may have done it.
  lost = 4,         ///< The profile could not be followed.
};

/// Why an interval is as it is.
struct IntervalFinding {
  ProfileEnd below = ProfileEnd::own_bound;
  ProfileEnd above = ProfileEnd::own_bound;
  std::optional<std::pair<double, double>> loose;  ///< Limits that are too far apart to determine the value.
  bool inert = false;                              ///< No fitted test depends on it.
  bool misses_value = false;                       ///< The least-squares value lies beyond a limit.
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
  double excess = 1;  ///< The RMS residual over the stated noise, or over the peak if it is systematic.
};

/// Why the best fit does not serve to predict a test that is not fitted.
struct PredictionFinding {
  enum class Kind { no_solution, outside_band, no_end };
  Kind kind = Kind::no_solution;
  std::size_t test = 0;
  std::string failure{};  ///< The solver's reason, if there is no solution.
  double departure = 0;   ///< As `departure_from_band` gives it.
};

/// The signs that the priors and the data disagree.
struct Conflict {
  std::vector<std::size_t> parameters;  ///< Those of Result::all_parameters() that ended far out in their priors.
  bool together = false;                ///< The plausible set as a whole did.
  /// The relative RMS residuals of the plausible set and the best fit, if the priors keep the first from the data.
  std::optional<std::pair<double, double>> misfits;
};

enum class PoorFitCause {
  too_stiff,        ///< The data rise faster than an elastic specimen could.
  too_soft,         ///< They rise in a straight line, far too slowly.
  opposite_signs,   ///< The response runs against the load.
  reversal,         ///< The load turns back.
  falling_curve,    ///< The response falls far below its peak.
  tests_disagree,   ///< The shape fits, but not at the level that the other tests ask for.
  held_parameters,  ///< The study fixes parameters of the flow.
  unknown
};

/// A specimen whose strength is so far from that of its replicates that it does not count in their scatter.
struct Outlier {
  std::size_t test = 0;
  double factor = 1;
};

struct Findings {
  std::vector<IntervalFinding> parameters;  ///< For each of Result::all_parameters().
  std::vector<IntervalFinding> derived;     ///< For each of Result::derived.
  std::vector<TradeOff> trade_offs;
  std::vector<std::string_view> insensitive;  ///< Parameters that have almost no effect near the best fit.
  std::vector<NoiseFinding> noise;
  std::vector<Outlier> outliers;
  Conflict conflict;
  bool plausible_softens = false;     ///< The plausible set softens only because chi_i exceeds chi0.
  bool better_beyond_bounds = false;  ///< A profile met a significantly better fit outside the bounds.
};

}  // namespace tdtfit::analysis
