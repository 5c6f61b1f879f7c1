#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "analysis/coverage.hpp"
#include "analysis/profiles/profiler.hpp"
#include "support/nist.hpp"

namespace tdtfit::testing {
namespace {

using analysis::BlockNoise;

/// The noise of the first test, after a descent from the truth.
BlockNoise noise_of(const Study& study) {
  problem::FitProblem problem(study, {});
  return analysis::Optimum(problem, search::descend(problem, place_of_truth(problem)).x).noise.at(0);
}

TEST(Linearisation, MatchesTheCertifiedStandardDeviationsOfNist) {
  if (!has_nist()) GTEST_SKIP() << "../shared/nist is absent";
  for (const std::string_view name : nist_names) {
    NistProblem nist(name);
    const int dimension = nist.dimension();
    Eigen::VectorXd x(dimension);
    for (int i = 0; i < dimension; ++i) x[i] = nist.place_of(i, nist.coefficients[i].certified);
    const search::Evaluation evaluation = nist.evaluate(x, search::Derivatives::yes).value();
    const double freedom = nist.points() - dimension;
    const BlockNoise noise{
        .deviation = Eigen::VectorXd::Constant(nist.points(), std::sqrt(evaluation.cost() / freedom)),
        .degrees_of_freedom = freedom};
    const analysis::Linearisation linear(evaluation, dimension, {noise}, std::numeric_limits<double>::infinity());
    for (int i = 0; i < dimension; ++i) {
      const auto& [starts, value, certified] = nist.coefficients[i];
      const double scale = std::abs(value) * nist.log_range(i) / certified;
      EXPECT_NEAR(scale * linear.spread(Eigen::VectorXd::Unit(dimension, i)).deviation, 1, 1e-4) << name << ' ' << i;
      EXPECT_NEAR(scale * std::sqrt(linear.covariance()(i, i)), 1, 1e-4) << name << ' ' << i;
    }
  }
}

TEST(NoiseModel, WhiteningAndSandwichAgreeWithTheCovarianceWrittenOut) {
  const BlockNoise noise{.deviation = Eigen::VectorXd::LinSpaced(6, 1, 3), .correlation = 0.7};
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(6, 6);
  const Eigen::MatrixXd covariance = noise.sandwich(identity);
  const Eigen::MatrixXd white = noise.whiten(noise.whiten(covariance).transpose());
  for (int i = 0; i < 6; ++i) {
    for (int j = 0; j < 6; ++j) {
      EXPECT_NEAR(covariance(i, j), noise.deviation[i] * noise.deviation[j] * std::pow(0.7, std::abs(i - j)), 1e-12);
      EXPECT_NEAR(white(i, j), identity(i, j), 1e-12);
    }
  }
}

TEST(NoiseModel, RecoversTheCorrelationThatTheFitAbsorbs) {
  const Study clean = clean_bar();
  constexpr int replicates = 40;
  double correlation = 0;
  double level = 0;
  for (int seed = 1; seed <= replicates; ++seed) {
    const BlockNoise noise = noise_of(with_noise(clean, seed, {.correlation = 0.8}));
    correlation += noise.correlation / replicates;
    level += noise.deviation.mean() / clean.tests[0].measured.back() / replicates;
  }
  EXPECT_NEAR(correlation, 0.8, 0.025);
  EXPECT_NEAR(level, 0.005, 0.0004);
}

TEST(NoiseModel, FindsNoiseThatGrowsWithTheResponse) {
  const NoiseEstimate estimate = noise_of(with_proportional_noise(clean_bar(), 1)).estimate;
  EXPECT_NEAR(estimate.proportional, 0.005, 0.001);
  EXPECT_LT(estimate.constant, 0.015);  // N m, where constant noise of 0.5 % would be 0.157
  EXPECT_FALSE(estimate.systematic);
}

TEST(NoiseModel, SeesASmoothMisfitBeneathRoughNoise) {
  Study study = with_noise(clean_bar(), 1);
  const double plain = analysis::noise_in_offset({noise_of(study)}).threshold();
  std::vector<double>& measured = study.tests[0].measured;
  for (std::size_t i = 0; i < measured.size(); ++i) measured[i] += 0.15 * std::sin(0.15 * static_cast<double>(i));
  const BlockNoise noise = noise_of(study);
  EXPECT_TRUE(noise.estimate.systematic);
  EXPECT_GT(analysis::noise_in_offset({noise}).threshold(), 6 * plain);
}

}  // namespace
}  // namespace tdtfit::testing
