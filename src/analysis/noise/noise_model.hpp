#pragma once

#include <Eigen/Core>
#include <vector>

#include "problem/fit_problem.hpp"
#include "search/least_squares.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

/// The errors in one block of weighted residuals: Σ_ij = deviation_i deviation_j correlation^|i−j|.
struct BlockNoise {
  /// What the size of the errors was taken from.
  enum class Basis {
    residuals,
    stated,   ///< The study's `noise`, because the residuals are too few or far quieter.
    solver,   ///< The solver's accuracy, because the data are free of noise.
    nothing,  ///< Too few points and no stated noise, so the errors may be as large as the response.
  };

  Eigen::VectorXd deviation;
  double correlation = 0;
  double degrees_of_freedom = 0;  ///< How well the size of slowly varying errors is known, as for a χ² estimate.
  Basis basis = Basis::residuals;
  NoiseEstimate estimate;  ///< The scatter in the unit of the response.

  /// L⁻¹ columns, where Σ = L Lᵀ. Whitened errors are independent, with unit variance.
  Eigen::MatrixXd whiten(const Eigen::MatrixXd& columns) const;
  /// Jᵀ Σ J
  Eigen::MatrixXd sandwich(const Eigen::MatrixXd& jacobian) const;
};

/// One entry for each residual block.
using NoiseModel = std::vector<BlockNoise>;

/// Estimates the noise of each fitted test from an evaluation with derivatives at the optimum.
NoiseModel estimate_noise(const problem::FitProblem& problem, const search::Evaluation& at_optimum);

/// The standard deviation of the noise at a response.
double deviation_at(const NoiseEstimate& noise, double response);

/// The noise in one pattern of the residuals.
struct PatternNoise {
  double variance = 0;  ///< dᵀΣd / dᵀd for the pattern d.
  double quantile = 0;  ///< A 95 % interval reaches this many standard deviations to each side.

  /// The rise in cost that is significant at 95 %, for a change of the fit that has this pattern.
  double threshold() const { return quantile * quantile * variance; }
};

/// `pattern` has one vector for each block. If it is zero, the answer is that of `noise_in_offset`.
PatternNoise noise_in(const NoiseModel& noise, const std::vector<Eigen::VectorXd>& pattern);

/// For a shift of all residuals alike: typical of the smooth changes that parameters make.
PatternNoise noise_in_offset(const NoiseModel& noise);

}  // namespace tdtfit::analysis
