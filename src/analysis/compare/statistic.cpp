#include "analysis/compare/statistic.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/distributions.hpp"
#include "search/dense.hpp"

namespace tdtfit::analysis {
namespace {

/// Along a curved valley a separate fit gains a little more than its slopes foretell. On synthetic pairs the mean
/// excess lies up to this much above the linear count of constraints.
constexpr double curved_valleys = 0.5;

/// The number of directions that the data fix, each counted by λ/(λ + 1): in full if its deviation is far less than
/// the width of the bounds, and not at all if it is flat.
double effective_parameters(const search::Evaluation& evaluation, int dimension) {
  if (dimension == 0) return 0;
  double count = 0;
  for (const double curvature : search::symmetric_eigen(evaluation.curvature(dimension)).values) {
    count += std::max(curvature, 0.0) / (std::max(curvature, 0.0) + 1);
  }
  return count;
}

/// What sharing parameters between the first `split` blocks and the others takes away.
double count_constraints(const search::Evaluation& joint, std::size_t split, int dimension) {
  const auto middle = joint.blocks.begin() + static_cast<std::ptrdiff_t>(split);
  const double separate = effective_parameters({{joint.blocks.begin(), middle}}, dimension) +
                          effective_parameters({{middle, joint.blocks.end()}}, dimension);
  return std::max(separate - effective_parameters(joint, dimension) + curved_valleys, 1.0);
}

/// How well the noise is known in one whitened pattern. Doubt in the correlation φ matters most for a constant offset,
/// and little for an abrupt change. With g = ∂ ln|pattern|²/∂φ at fixed innovations, ν = n/(1 + g²(1 − φ²)/2).
double freedom_in(const BlockNoise& noise, const Eigen::VectorXd& white) {
  const double phi = noise.correlation;
  const double innovation = std::sqrt(1 - phi * phi);
  double coloured = white[0];
  double overlap = phi * coloured * coloured / innovation;
  for (Eigen::Index i = 1; i < white.size(); ++i) {
    overlap += white[i] * coloured;
    coloured = phi * coloured + innovation * white[i];
  }
  // The noise model states ν for the offset, where the formula gives n (1 − φ)/(3 + φ).
  const double count =
      std::min(noise.degrees_of_freedom * (3 + phi) / (1 - phi), static_cast<double>(white.size()) - 5);
  return std::max(count / (1 + 2 * std::pow(overlap / white.squaredNorm(), 2)), noise.degrees_of_freedom);
}

}  // namespace

JointTest likelihood_ratio(const search::Evaluation& joint, const search::Evaluation& separate, const NoiseModel& noise,
                           std::size_t split, int dimension) {
  JointTest test{.excess = std::max(joint.cost() - separate.cost(), 0.0),
                 .constraints = count_constraints(joint, split, dimension)};
  // Welch and Satterthwaite's rule: the noise of each test matters by how far the joint refit moves its curve.
  double moved = 0;
  double doubt = 0;
  double slow_doubt = 0;
  for (std::size_t i = 0; i < noise.size(); ++i) {
    const Eigen::VectorXd change = joint.blocks[i].residuals - separate.blocks[i].residuals;
    const double share = std::max(change.squaredNorm(), 1e-12);
    moved += share;
    doubt += share * share / (share > 1e-12 ? freedom_in(noise[i], change) : noise[i].degrees_of_freedom);
    slow_doubt += share * share / noise[i].degrees_of_freedom;
  }
  test.noise_freedom = moved * moved / doubt;
  test.slow_noise_freedom = moved * moved / slow_doubt;
  test.unadjusted_p = fisher_tail(test.excess / test.constraints, test.constraints, test.noise_freedom);
  return test;
}

}  // namespace tdtfit::analysis
