#pragma once

#include <Eigen/Core>
#include <span>

#include "problem/measurement/bins.hpp"
#include "problem/measurement/noise.hpp"
#include "search/least_squares.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::problem {

/// How a curve changes, to first order, with each way in which a specimen or a rig may differ from the ideal one.
/// Each has an entry for each point.
struct Influences {
  /// The flow stress is 100 % higher. In a uniaxial test the elastic line stays, so that its slope says nothing of the
  /// strength. A torque is scaled as a whole, as by an error of the radius.
  Eigen::VectorXd strength;
  Eigen::VectorXd stretch;    ///< The load is 100 % higher: the specimen hardens sooner, or its gauge is shorter.
  Eigen::VectorXd load_zero;  ///< The load is one unit higher.
  Eigen::VectorXd give;       ///< The rig is as compliant as the elastic specimen.
  /// The elastic modulus is 100 % higher, at the same flow stress. Zero in a uniaxial test, where that is a lack of
  /// give.
  Eigen::VectorXd modulus;
};

/// Of a smooth curve through these points, which are in the order of loading.
Influences influences_on(const Experiment& experiment, std::span<const LoadPoint> points,
                         const Eigen::VectorXd& response);

/// The correlation of the misfit at two positions along a record.
double misfit_correlation(double first, double second);

/// One test as the likelihood sees it: the means of its bins, in units of its peak.
class Measurement {
 public:
  /// `model` is a curve that fits the test, at its points. It shows the noise, and the slopes through which the rig
  /// acts.
  Measurement(const Test& test, std::span<const double> model);

  /// The residuals of the bins, from `weight` × (model − measured) at the points.
  ///
  /// With a = |measured|/|model| they are (a model − measured) − ln(a) measured: the misfit in shape, and the logarithm
  /// of the specimen's strength. That is model − measured to first order, and stays exact for a strength far from 1.
  search::ResidualBlock reduce(const search::ResidualBlock& at_points, double weight) const;
  /// The logarithm of the specimen's strength over the model's, from such residuals: −level_weights() · residuals.
  double log_strength(const Eigen::VectorXd& residuals) const { return -level_weights().dot(residuals); }
  Eigen::VectorXd level_weights() const;
  /// How the bins change with the strength. It starts from the data, since `reduce` does.
  Eigen::VectorXd per_strength() const { return measured_ + binned(influences_.strength - curve_); }
  /// Of the curve, in units of the peak.
  double mean_square() const { return bins_.shares().dot(measured_.cwiseAbs2()); }

  const Bins& bins() const { return bins_; }
  const Noise& noise() const { return noise_; }
  /// How each point changes if the specimen is one kelvin warmer than the study says. Zero if that is not known.
  const Eigen::VectorXd& per_kelvin() const { return per_kelvin_; }
  void set_per_kelvin(const Eigen::VectorXd& at_points) { per_kelvin_ = at_points; }
  double peak() const { return peak_; }
  /// The model, scaled to the specimen, at each point.
  const Eigen::VectorXd& curve() const { return curve_; }
  const Influences& influences() const { return influences_; }
  const Eigen::VectorXd& measured() const { return measured_; }

  /// The means of the bins, in units of the peak.
  Eigen::VectorXd binned(const Eigen::VectorXd& at_points) const { return bins_.means(at_points) / peak_; }
  Eigen::MatrixXd noise_covariance() const;
  /// Of a misfit with the standard deviation of one peak.
  Eigen::MatrixXd misfit_covariance() const;

 private:
  Eigen::VectorXd curve_;
  double peak_;
  Bins bins_;
  Noise noise_;
  Influences influences_;
  Eigen::VectorXd measured_;  // of the bins
  Eigen::VectorXd per_kelvin_ = Eigen::VectorXd::Zero(curve_.size());
};

}  // namespace tdtfit::problem
