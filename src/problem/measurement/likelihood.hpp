#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "problem/fit_problem.hpp"
#include "problem/measurement/misfit.hpp"
#include "sampling/error_model.hpp"
#include "sampling/normal.hpp"

// A measured curve is the model's curve plus its misfit, times the specimen's strength, stretched along the load and a
// little warmer or colder, seen through a rig with zeros and compliance, plus noise. All but the model's curve enter
// linearly and are normal, so they are integrated out: each is one variance component of the residuals.
//
// The misfit is smooth and of unknown form, and is shared by the m replicates of a condition. With an RMS of σ, it
// enters as white noise under which the study's C conditions are worth N = 4C + 5 independent values:
//
//     variance of a bin = σ² m C / (N × the bin's share of the points)
//
// That is a tempered likelihood (Bissiri, Holmes and Walker 2016). Where σ dominates, the mode is the least-squares
// fit with the priors as a penalty, and where the model is right σ is zero.

namespace tdtfit::problem {

/// The standard deviations of the ways in which one specimen differs from the model's curve.
struct SpecimenDeviations {
  double strength = 0;  ///< Of the logarithm.
  double stretch = 0;
  double temperature = 0;  ///< In K.
  double misfit = 0;       ///< As a fraction of the peak.
};

class Likelihood {
 public:
  /// With the sizes of the errors that the least-squares fit at `x` shows.
  Likelihood(FitProblem& problem, const Eigen::VectorXd& x);

  const Evidence& evidence() const { return evidence_; }
  /// One for each fitted test, like the blocks of `errors` and of an evaluation.
  const std::vector<Measurement>& measurements() const { return evidence_.measurements; }
  const sampling::ErrorModel& errors() const { return errors_; }
  /// The errors of one more test, at a condition of its own and with a known noise.
  std::vector<sampling::VarianceComponent> errors_of(const Test& test, const Measurement& measurement) const;

  /// The residuals of the bins. The problem may have other variables or bounds than the first, but not other tests.
  std::optional<search::Evaluation> evaluate(FitProblem& problem, const Eigen::VectorXd& x,
                                             search::Derivatives derivatives) const;

  /// Of the specimen of a fitted test.
  SpecimenDeviations deviations(std::size_t block, const Eigen::VectorXd& log_scales) const;
  /// The covariance that the noise and the rig alone give the bins of a fitted test.
  Eigen::MatrixXd instrument_covariance(std::size_t block, const Eigen::VectorXd& log_scales) const;

  /// The standard deviation of the misfit at any condition, as a fraction of the response.
  double relative_misfit(const Eigen::VectorXd& log_scales) const;
  /// The curve that a new specimen might give where the material gives `curve`, with noise like that of a fitted test.
  /// Each point has the right distribution, but not its relation to the others.
  Eigen::VectorXd draw_specimen(std::size_t block, const Eigen::VectorXd& log_scales, const Experiment& experiment,
                                std::span<const LoadPoint> points, const Eigen::VectorXd& curve,
                                sampling::Random& random) const;

  /// An error of the solver, as a fraction of the peak, that is lost in the errors of the data.
  double needed_accuracy() const;

 private:
  /// The scales that all tests share. Strength has none if its scatter is stated, and the next two none if that is
  /// zero. The likelihood holds the scatter and the temperature at their root mean squares, so that misfit cannot
  /// inflate them: their scales only serve to draw new specimens.
  struct SharedScales {
    std::optional<int> scatter;
    std::optional<int> stretch;
    std::optional<int> temperature;
    int load_zero = 0;
    int response_zero = 0;
    int give = 0;
    int misfit = 0;
  };

  std::vector<sampling::VarianceComponent> instrument_errors(const Test& test, const Measurement& measurement) const;
  void add_material_errors(std::vector<sampling::VarianceComponent>& parts, const Measurement& measurement,
                           double outlying, std::size_t replicates) const;

  Evidence evidence_;
  double accuracy_;
  double misfit_ = 0;    // σ, as a fraction of the peak
  double strength_ = 0;  // the deviations that the likelihood holds
  double temperature_ = 0;
  sampling::ErrorModel errors_;
  sampling::ErrorModel instruments_;  // the part of each block that the noise and the rig cause
  SharedScales shared_;
};

}  // namespace tdtfit::problem
