#pragma once

#include <Eigen/Core>

#include "tdtfit/study.hpp"

namespace tdtfit::problem {

/// The quick scatter of a test's points, in the unit of the response: Σ_ij = deviation_i deviation_j correlation^|i−j|,
/// or a diagonal Σ if the residuals are `smooth`.
struct Noise {
  /// What its size was taken from.
  enum class Basis {
    residuals,
    stated,   ///< The study's `noise`, because the residuals are too few or far quieter.
    assumed,  ///< Too few points and no stated noise, so a vague prior stands in.
  };

  Eigen::VectorXd deviation;
  double constant = 0;  ///< A typical point has the variance constant² + (proportional × response)².
  double proportional = 0;
  double correlation = 0;
  bool smooth =
      false;  ///< The correlation outlasts the memory, so the slow part of the residuals is left to the misfit.
  double log_uncertainty = 0;  ///< The standard error of the logarithm of its size.
  Basis basis = Basis::residuals;
};

/// From what is left of `model − measured` beyond a smooth trend, by restricted maximum likelihood (Patterson and
/// Thompson 1971). Errors that stay correlated for more than `memory` points count as misfit, and not as noise.
Noise estimate_noise(const Test& test, const Eigen::VectorXd& model, double memory);

}  // namespace tdtfit::problem
