#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "problem/fit_problem.hpp"
#include "problem/measurement/measurement.hpp"
#include "sampling/error_model.hpp"
#include "sampling/normal.hpp"

// A measured curve is the material's curve, times the specimen's strength, stretched along the load and a little warmer
// or colder, seen through a rig with zeros and give, plus smooth misfit, plus noise. All but the material's curve enter
// linearly and are normal, so they are integrated out: each is one variance component of the residuals. Their sizes are
// the unknown scales.

namespace tdtfit::problem {

/// Where a study cannot show the scatter of its specimens' strengths. Replicates from one lot of an aluminium alloy
/// have 0.6 to 2.4 % at room temperature, and hot tests 5 % and more.
inline constexpr Prior default_scatter{.median = 0.02, .factor = 3};

/// The standard deviations of the ways in which one specimen differs from the material's curve.
struct SpecimenDeviations {
  double strength = 0;  ///< Of the logarithm.
  double stretch = 0;
  double temperature = 0;     ///< In K.
  double misfit = 0;          ///< As a fraction of the peak.
  double allowed_misfit = 0;  ///< That of the process which stands for it in the likelihood.
};

class Likelihood {
 public:
  /// With one measurement for each fitted test, from `measure`. They may come from fits of parts of the study.
  Likelihood(const FitProblem& problem, std::vector<Measurement> measurements);
  /// With the measurements that the best fit at `x` gives.
  Likelihood(FitProblem& problem, const Eigen::VectorXd& x);

  /// One for each fitted test, like the blocks of `errors` and of an evaluation.
  const std::vector<Measurement>& measurements() const { return measurements_; }
  const sampling::ErrorModel& errors() const { return errors_; }

  /// The residuals of the bins. The problem may have other variables or bounds than the first, but not other tests.
  std::optional<search::Evaluation> evaluate(FitProblem& problem, const Eigen::VectorXd& x,
                                             search::Derivatives derivatives) const;

  /// The standard deviation of the specimens' strengths: the stated one, or the one among these scales.
  double scatter(const Eigen::VectorXd& log_scales) const;
  /// Of the specimen of a fitted test. An outlier has a larger deviation in strength than the others.
  SpecimenDeviations deviations(std::size_t block, const Eigen::VectorXd& log_scales) const;
  /// The curve that a new specimen might give where the material gives `curve`, with noise and misfit like those of a
  /// fitted test. Each point has the right distribution, but not its relation to the others.
  Eigen::VectorXd imitate(std::size_t block, const Eigen::VectorXd& log_scales, const Experiment& experiment,
                          std::span<const LoadPoint> points, const Eigen::VectorXd& curve,
                          sampling::Random& random) const;

  /// The same scales, but for specimens that are all of average strength, in a rig without give.
  Eigen::VectorXd as_tested(Eigen::VectorXd log_scales) const;

  /// An error of the solver, as a fraction of the peak, that is lost in the errors of the data.
  double needed_accuracy() const;

 private:
  /// The scales that all tests share. Strength has none if its scatter is stated, and the next two none if that is
  /// zero.
  struct SharedScales {
    std::optional<int> scatter;
    std::optional<int> stretch;
    std::optional<int> temperature;
    int load_zero = 0;
    int response_zero = 0;
    int give = 0;
    int misfit = 0;
  };

  void add_shared_scales();
  void add_test(const Test& test, const Measurement& measurement, double accuracy);

  std::optional<double> stated_scatter_;
  std::vector<Measurement> measurements_;
  sampling::ErrorModel errors_;
  SharedScales shared_;
  std::vector<int> outliers_;  // the scale of each fitted specimen, where the scatter is estimated
};

}  // namespace tdtfit::problem
