#pragma once

#include <Eigen/Core>
#include <vector>

#include "problem/fit_problem.hpp"
#include "search/least_squares.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::analysis {

/// The errors in one block of weighted residuals: Σ_ij = deviation_i deviation_j correlation^|i−j|.
struct BlockNoise {
  Eigen::VectorXd deviation;
  double correlation = 0;
  double degrees_of_freedom = 0;  ///< How well the size of slowly varying errors is known, as for a χ² estimate.
  NoiseEstimate estimate;         ///< The same noise in the unit of the response.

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

}  // namespace tdtfit::analysis
