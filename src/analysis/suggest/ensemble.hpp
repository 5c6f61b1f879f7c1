#pragma once

#include <Eigen/Core>
#include <vector>

#include "analysis/noise/linearisation.hpp"
#include "problem/fit_problem.hpp"

namespace tdtfit::analysis {

/// The best fit with its noise.
struct BestFit {
  Eigen::VectorXd x;
  search::Evaluation evaluation;
  NoiseModel noise;

  BestFit(problem::FitProblem& problem, const Eigen::VectorXd& place)
      : x(place),
        evaluation(problem.evaluate(x, search::Derivatives::yes).value()),
        noise(estimate_noise(problem, evaluation)) {}

  /// The rise in cost to another fit, over the rise that is significant for the change between them.
  double rise_to(const search::Evaluation& other) const {
    std::vector<Eigen::VectorXd> change;
    for (std::size_t block = 0; block < noise.size(); ++block) {
      change.emplace_back(other.blocks[block].residuals - evaluation.blocks[block].residuals);
    }
    return (other.cost() - evaluation.cost()) / noise_in(noise, change).threshold();
  }
};

/// The optimum, then up to `count` more fits that the data allow, spread along its flat valleys. Each is drawn toward a
/// Sobol point of the box by a pull so weak that only what the data leave open follows it.
std::vector<Eigen::VectorXd> plausible_fits(problem::FitProblem& problem, const BestFit& optimum, int count);

}  // namespace tdtfit::analysis
