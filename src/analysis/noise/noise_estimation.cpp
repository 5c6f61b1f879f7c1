// A fit absorbs part of the noise, above all its slow part, so residuals understate both its size and its correlation.
// Restricted maximum likelihood (REML) allows for that. It is found here by expectation-maximisation, for all tests at
// once, so that a curve which the shared parameters miss keeps its misfit.

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "analysis/distributions.hpp"
#include "analysis/noise/linearisation.hpp"
#include "analysis/noise/noise_model.hpp"
#include "problem/weights.hpp"

namespace tdtfit::analysis {
namespace {

using Eigen::Index, Eigen::MatrixXd, Eigen::VectorXd;

constexpr int max_iterations = 40;

/// The noise at zero response over that at the peak: from constant noise to nearly proportional noise.
constexpr std::array noise_floors = {1.0, 0.7, 0.5, 0.35, 0.25, 0.15, 0.08, 0.03};

/// Noise is taken as constant unless growth with the response gains this much of −2 ln(likelihood).
constexpr double evidence_for_growth = 3.84;

/// Of the variance of a point that is the mean of typically many rows, the share that falls with their number.
constexpr std::array averaged_shares = {1.0, 0.3, 0.05, 0.0};

/// How averaging may make the deviation differ from point to point.
std::vector<VectorXd> averaging_patterns(const Test& test) {
  if (test.averaged.empty()) return {VectorXd::Ones(std::ssize(test.measured))};
  const Eigen::Map<const Eigen::ArrayXd> rows(test.averaged.data(), std::ssize(test.averaged));
  std::vector<VectorXd> patterns;
  for (const double share : averaged_shares) patterns.emplace_back((1 - share + share * rows.mean() / rows).sqrt());
  return patterns;
}

/// How the deviation varies along a curve, as a fraction of that at the peak.
struct Shape {
  double floor = 1;
  VectorXd values;
  double penalty = 0;  // its part in −2 ln(likelihood)
};

/// What the fit leaves of a block's errors, and the covariance of the variables that stands for what it took.
struct Remainder {
  VectorXd errors;
  MatrixXd covariance;
};

/// The sums over the expected products of errors that the likelihood of a lag-one process depends on.
struct LagSums {
  double count = 0;
  double squares = 0;
  double inner_squares = 0;  // without the two ends
  double neighbours = 0;

  double innovations(double phi) const { return squares - 2 * phi * neighbours + phi * phi * inner_squares; }
  double deviance(double phi) const { return count * std::log(innovations(phi)) - std::log(1 - phi * phi); }

  /// A negative correlation would narrow intervals, so none is accepted. Nor is a memory longer than the record.
  double best_correlation() const {
    double low = 0;
    double high = 1 - 1 / count;
    for (int halving = 0; halving < 24; ++halving) {
      const double phi = 0.5 * (low + high);
      const double slope = count * (phi * inner_squares - neighbours) / innovations(phi) + phi / (1 - phi * phi);
      (slope > 0 ? high : low) = phi;
    }
    return low;
  }
};

LagSums lag_sums(const VectorXd& squares, const VectorXd& neighbours, const VectorXd& shape) {
  const Index n = squares.size();
  LagSums sums{.count = static_cast<double>(n)};
  for (Index i = 0; i < n; ++i) {
    const double square = squares[i] / (shape[i] * shape[i]);
    sums.squares += square;
    if (i > 0 && i < n - 1) sums.inner_squares += square;
    if (i > 0) sums.neighbours += neighbours[i] / (shape[i] * shape[i - 1]);
  }
  return sums;
}

/// The noise of one test, in the unit of its weighted residuals.
class TestNoise {
 public:
  TestNoise(const Test& test, double weight, const search::ResidualBlock& block)
      : test_(test), block_(block), weight_(weight), count_(static_cast<double>(block.residuals.size())) {
    VectorXd response = block.residuals;
    for (Index i = 0; i < response.size(); ++i) response[i] += weight * test.measured[i];
    peak_ = std::max({response.cwiseAbs().maxCoeff(), weight * problem::peak_response(test), 1e-30});
    const Eigen::ArrayXd squares = (response / peak_).array().square();
    for (const VectorXd& averaging : averaging_patterns(test)) {
      for (const double floor : noise_floors) {
        const VectorXd values = averaging.array() * (floor * floor + (1 - floor * floor) * squares).sqrt();
        shapes_.push_back({floor, values, 2 * values.array().log().sum() + (floor < 1 ? evidence_for_growth : 0)});
      }
    }
    set_level(0);
  }

  const BlockNoise& noise() const { return noise_; }

  /// The maximisation step. True if it changed little.
  bool update(const Remainder& remainder) {
    const VectorXd& errors = remainder.errors;
    const MatrixXd spread = block_.jacobian * remainder.covariance;
    VectorXd squares(errors.size());
    VectorXd neighbours = VectorXd::Zero(errors.size());
    for (Index i = 0; i < errors.size(); ++i) {
      squares[i] = errors[i] * errors[i] + spread.row(i).dot(block_.jacobian.row(i)) + std::pow(least_level(), 2);
      if (i > 0) neighbours[i] = errors[i] * errors[i - 1] + spread.row(i).dot(block_.jacobian.row(i - 1));
    }

    const double before = slow_variance();
    double least_deviance = std::numeric_limits<double>::infinity();
    for (std::size_t shape = 0; shape < shapes_.size(); ++shape) {
      const LagSums sums = lag_sums(squares, neighbours, shapes_[shape].values);
      const double phi = sums.best_correlation();
      const double deviance = sums.deviance(phi) + shapes_[shape].penalty;
      if (!(deviance < least_deviance)) continue;
      least_deviance = deviance;
      shape_ = shape;
      noise_.correlation = phi;
      set_level(std::sqrt(sums.innovations(phi) / (count_ * (1 - phi * phi))));
    }
    return std::abs(std::log(slow_variance() / before)) < 2e-3;
  }

  /// The noise that intervals are to use.
  BlockNoise conclude(const Remainder& remainder) const {
    const MatrixXd white = noise_.whiten(block_.jacobian);
    const double absorbed = (white * remainder.covariance).cwiseProduct(white).sum();
    const auto at_rest = std::ranges::count(test_.points, LoadPoint{});  // exact by definition, so no sign of noise
    const double freedom = count_ - static_cast<double>(at_rest) - absorbed;

    const double stated = test_.noise.value_or(0) * weight_;
    const double slow_deviation = std::sqrt(slow_variance());
    // Independent noise of this size covers any pattern of errors within the solver's accuracy.
    const double solver = 0.5 * stated_accuracy * peak_ * std::sqrt(count_);
    const bool stated_is_better = slow_deviation < (freedom < 5 ? 2 : 0.5) * stated || (freedom < 1 && stated > 0);
    if (stated_is_better && stated > solver) return independent(BlockNoise::Basis::stated, stated);
    if (freedom < 1 && stated == 0) return independent(BlockNoise::Basis::nothing, peak_);
    if (slow_deviation < solver) return independent(BlockNoise::Basis::solver, solver);

    BlockNoise noise = noise_;
    const double phi = noise.correlation;
    // The logarithm of the slow variance has the variance (2 + 4(1 + φ)/(1 − φ))/n, and that of a χ² has 2/ν.
    noise.degrees_of_freedom = std::max(freedom * (1 - phi) / (3 + phi), std::clamp(freedom, 1.0, 2.0));
    const double floor = shapes_[shape_].floor;
    noise.estimate = {.constant = level_ * floor / weight_,
                      .proportional = level_ * std::sqrt(1 - floor * floor) / peak_,
                      .correlation = phi,
                      .systematic = phi > 0.3 && phi * std::sqrt(freedom) > 3.3};
    allow_for_waves(noise, white, remainder);
    return noise;
  }

 private:
  double least_level() const { return 1e-2 * stated_accuracy * peak_; }

  /// A lag-one process understates errors that are smoother than it can be, so the residuals are a floor.
  void set_level(double level) {
    const VectorXd& shape = shapes_[shape_].values;
    level_ = std::max({level, block_.residuals.norm() / shape.norm(), least_level()});
    noise_.deviation = level_ * shape;
  }

  /// The variance of independent noise that would leave the mean of the curve as uncertain.
  double slow_variance() const { return noise_.sandwich(VectorXd::Ones(noise_.deviation.size()))(0, 0) / count_; }

  BlockNoise independent(BlockNoise::Basis basis, double deviation) const {
    const double scatter = basis == BlockNoise::Basis::solver ? block_.residuals.norm() / std::sqrt(count_) : deviation;
    return {.deviation = VectorXd::Constant(block_.residuals.size(), deviation),
            .degrees_of_freedom = basis == BlockNoise::Basis::nothing ? 1.0 : 1e3,
            .basis = basis,
            .estimate = {.constant = scatter / weight_}};
  }

  /// A smooth misfit beneath rough noise barely shows between neighbours. It shows as excess power in the longest waves
  /// of the whitened errors, and the noise is then scaled up to that power.
  void allow_for_waves(BlockNoise& noise, const MatrixXd& white_jacobian, const Remainder& remainder) const {
    const Index n = remainder.errors.size();
    const VectorXd white = noise.whiten(remainder.errors);
    double power = 0;
    double expected = 0;
    for (Index k = 0; k < std::min<Index>(14, n / 4); ++k) {
      VectorXd wave(n);
      const double frequency = std::numbers::pi * static_cast<double>(k) / count_;
      for (Index i = 0; i < n; ++i) wave[i] = std::cos(frequency * (static_cast<double>(i) + 0.5));
      wave.normalize();
      const VectorXd reach = white_jacobian.transpose() * wave;
      power += std::pow(wave.dot(white), 2);
      expected += 1 - reach.dot(remainder.covariance * reach);
    }
    if (expected < 1) return;
    const double chance = chi_squared_tail(power, expected);
    if (chance > 0.01) return;
    noise.deviation *= std::sqrt(power / expected);
    noise.degrees_of_freedom = std::min(noise.degrees_of_freedom, expected);
    noise.estimate.systematic = noise.estimate.systematic || chance < 5e-4;
  }

  const Test& test_;
  const search::ResidualBlock& block_;
  double weight_;
  double count_;
  double peak_ = 0;
  std::vector<Shape> shapes_;
  std::size_t shape_ = 0;
  double level_ = 0;  // the deviation at the peak
  BlockNoise noise_;
};

/// The expectation step: generalised least squares in the linearised model.
std::vector<Remainder> refit(const search::Evaluation& evaluation, int dimension, const std::vector<TestNoise>& tests) {
  search::Evaluation white = evaluation;
  for (std::size_t index = 0; index < tests.size(); ++index) {
    search::ResidualBlock& block = white.blocks[index];
    block.residuals = tests[index].noise().whiten(block.residuals);
    block.jacobian = tests[index].noise().whiten(block.jacobian);
  }
  const MatrixXd covariance = damped_inverse(white.curvature(dimension), 1 / (box_deviation * box_deviation));
  const VectorXd step = -covariance * white.gradient(dimension);

  std::vector<Remainder> remainders;
  for (const search::ResidualBlock& block : evaluation.blocks) {
    const VectorXd own_step = gather(step, block.variables);
    remainders.push_back({block.residuals + block.jacobian * own_step, gather(covariance, block.variables)});
  }
  return remainders;
}

/// A variable that still feels a pull at the optimum is held by a bound, so it has absorbed nothing.
search::Evaluation without_held_variables(search::Evaluation evaluation, const problem::FitProblem& problem) {
  const VectorXd gradient = evaluation.gradient(problem.dimension());
  const VectorXd curvature = evaluation.curvature(problem.dimension()).diagonal();
  const double negligible = 1e-4 * evaluation.cost() + problem.cost_floor();
  for (search::ResidualBlock& block : evaluation.blocks) {
    for (Index column = 0; column < block.jacobian.cols(); ++column) {
      const int variable = block.variables[column];
      if (std::pow(gradient[variable], 2) > negligible * curvature[variable]) block.jacobian.col(column).setZero();
    }
  }
  return evaluation;
}

}  // namespace

NoiseModel estimate_noise(const problem::FitProblem& problem, const search::Evaluation& at_optimum) {
  const search::Evaluation evaluation = without_held_variables(at_optimum, problem);
  std::vector<TestNoise> tests;
  for (const std::size_t test : problem.fitted_tests()) {
    tests.emplace_back(problem.study().tests[test], problem.weights(test)[0], evaluation.blocks[tests.size()]);
  }

  std::vector<Remainder> remainders = refit(evaluation, problem.dimension(), tests);
  bool settled = false;
  for (int iteration = 0; iteration < max_iterations && !settled; ++iteration) {
    settled = true;
    for (std::size_t index = 0; index < tests.size(); ++index) settled &= tests[index].update(remainders[index]);
    remainders = refit(evaluation, problem.dimension(), tests);
  }

  NoiseModel noise;
  for (std::size_t index = 0; index < tests.size(); ++index) noise.push_back(tests[index].conclude(remainders[index]));
  return noise;
}

}  // namespace tdtfit::analysis
