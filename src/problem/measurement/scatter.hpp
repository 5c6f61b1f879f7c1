#pragma once

#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include "tdtfit/parameters.hpp"

// The scatter of specimens is learnt from replicates alone, and never from the distance between the curves and the
// model, which a wrong model would inflate. It is a module of its own, in the sense of Liu, Bayarri and Berger (2009).

namespace tdtfit::problem {

/// The prior of the standard deviation of the specimens' strengths. Replicates from one lot of an aluminium alloy have
/// 0.6 to 2.4 % at room temperature, and hot tests 5 % and more.
inline constexpr Prior default_scatter{.median = 0.02, .factor = 3};

/// That prior is worth this many degrees of freedom: 1 / (2 var(ln s)).
inline constexpr double prior_freedom = 1.6;

/// The sum of squares within groups of replicates, as in an analysis of variance.
struct Spread {
  double squares = 0;
  double freedom = 0;

  friend Spread operator+(const Spread& a, const Spread& b) { return {a.squares + b.squares, a.freedom + b.freedom}; }
};

/// The posterior of the scatter s, for normal replicates: p(ln s) ∝ prior(ln s) s^−freedom exp(−squares / 2s²).
class ScatterPosterior {
 public:
  explicit ScatterPosterior(Spread spread = {});

  /// The mean of a function of s.
  double mean_of(const std::function<double(double)>& function) const;
  double root_mean_square() const;
  /// Those of ln s.
  double log_mean() const;
  double log_deviation() const;
  double quantile(double probability) const;
  /// No larger s counts in a mean.
  double largest() const { return std::exp(logs_.back()); }

 private:
  std::vector<double> logs_;  // the middles of equal cells
  std::vector<double> weights_;
};

/// The specimens of one material under one condition, as indices among the fitted tests.
using Replicates = std::vector<std::size_t>;

struct ReplicateSpread {
  Spread of_all;
  Spread spread;  ///< Without the outliers.
  /// For each specimen that is an outlier, its distance from the mean of its other replicates. Zero for the rest.
  std::vector<double> outlying;
};

/// From the logarithm of each specimen's strength. Outliers are found one at a time as by Grubbs (1969), but against
/// the scatter that all the other specimens show. It takes three replicates to tell which of them is astray, and
/// several more in the study to know the scatter. With a stated scatter there are none.
ReplicateSpread spread_of(const std::vector<double>& log_strengths, std::vector<Replicates> groups,
                          bool stated = false);

}  // namespace tdtfit::problem
