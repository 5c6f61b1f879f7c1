#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "analysis/compare/refit.hpp"
#include "tdtfit/compare.hpp"

namespace tdtfit::analysis {

/// The chance of any false claim in a family of tests.
inline constexpr double significance = 0.05;

/// The excess cost of a joint refit, referred to χ² with as many degrees of freedom as it gives up. It sets the fields
/// up to `unadjusted_p`, but for `noise_freedom`.
JointTest likelihood_ratio(const Refit& joint, const Refit& apart);

/// With the 95 % interval of a normal logarithm.
Ratio ratio_of(std::string_view name, const LogRatio& logarithm);

/// A weighted sum of specimens' values. Its variance is `known` + `weight` × s², for the unknown scatter s.
struct Contrast {
  double value = 0;
  double known = 0;
  double weight = 0;

  /// Adds the scatter of a sample's specimens, times this factor on its variance.
  void add_scatter(const Subject& subject, double factor);
};

/// Tukey's test of all pairs among some samples (Tukey 1953, Kramer 1956), averaged over the posterior of the scatter.
/// With many replicates it is the ordinary test. An interval excludes zero exactly when the p-value is under its level.
class PairwiseTest {
 public:
  explicit PairwiseTest(std::size_t samples);

  double p_value(const Contrast& contrast, const problem::ScatterPosterior& scatter) const;
  /// Half the width of the interval whose ends have this p-value.
  double reach(Contrast contrast, const problem::ScatterPosterior& scatter, double level) const;

 private:
  /// The chance that any two of the samples are so many standard deviations of their difference apart.
  double tail(double deviations) const;

  std::vector<double> log_tails_;
};

/// The spread of replicates against which a pair is judged. As in an analysis of variance it is that of all samples
/// whose scatter is not stated, unless an F-test finds the pair's own to be larger.
problem::Spread spread_for(const std::vector<Subject>& subjects, std::size_t a, std::size_t b);

}  // namespace tdtfit::analysis
