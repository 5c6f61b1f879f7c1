#include <gtest/gtest.h>

#include <cmath>

#include "model/named_values.hpp"
#include "problem/measurement/misfit.hpp"
#include "problem/posterior.hpp"
#include "sampling/statistics.hpp"
#include "support/specimen_scatter.hpp"

namespace tdtfit::testing {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;

VectorXd place_of_truth(const problem::FitProblem& problem) {
  return problem.place_of(std::vector(problem.study().tests.size(), model::values_of(paper_copper)));
}

problem::Evidence evidence_of(const Study& study) {
  problem::FitProblem problem(study, {});
  return problem::measure(problem, search::descend(problem, place_of_truth(problem), {.max_evaluations = 20}).x);
}

problem::Measurement measured(const Study& study) { return evidence_of(study).measurements.at(0); }

TEST(Bins, TheCovarianceOfTheMeansIsThatOfThePointsAveraged) {
  const int count = 50;
  const problem::Bins bins(VectorXd::LinSpaced(count, 0, 1).cwiseSqrt(), 1);
  const VectorXd deviations = VectorXd::LinSpaced(count, 1, 3);
  MatrixXd full(count, count);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) full(i, j) = deviations[i] * deviations[j] * std::pow(0.7, std::abs(i - j));
  }
  const MatrixXd expected = bins.means(bins.means(full).transpose());
  EXPECT_TRUE(bins.covariance(deviations, VectorXd::Constant(count, 0.7)).isApprox(expected, 1e-12));
}

TEST(Noise, ItsSizeAndCorrelationAreRecoveredAndAreNoMisfit) {
  const Study clean = clean_bar();
  for (const double correlation : {0.0, 0.7}) {
    double size = 0;
    double found = 0;
    int with_misfit = 0;
    for (int seed = 1; seed <= 12; ++seed) {
      const problem::Evidence evidence = evidence_of(with_noise(clean, seed, {.correlation = correlation}));
      const problem::Measurement& measurement = evidence.measurements[0];
      size += measurement.noise().deviation.tail(1)[0] / measurement.peak() / 12;
      found += measurement.noise().correlation / 12;
      with_misfit += evidence.misfits[0] > 0 ? 1 : 0;
    }
    EXPECT_NEAR(size, 0.005, 5e-4);
    EXPECT_NEAR(found, correlation, 0.07);
    EXPECT_LE(with_misfit, 2);
  }
}

TEST(Noise, MayGrowWithTheResponse) {
  const Study clean = clean_bar();
  Study study = with_noise(clean, 1);
  const std::vector<double>& exact = clean.tests[0].measured;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    study.tests[0].measured[i] = std::lerp(exact[i], study.tests[0].measured[i], exact[i] / exact.back());
  }
  const problem::Noise noise = measured(study).noise();
  EXPECT_NEAR(noise.proportional, 0.005, 0.001);
  EXPECT_LT(noise.constant, 0.001 * exact.back());
}

TEST(Noise, APointThatAveragesFewerRowsIsNoisier) {
  const Study clean = clean_bar();
  Study study = with_noise(clean, 1);
  tdtfit::Test& test = study.tests[0];
  for (std::size_t i = 0; i < test.measured.size(); ++i) {
    test.averaged.push_back(i < 50 ? 1 : 25);
    test.measured[i] = std::lerp(clean.tests[0].measured[i], test.measured[i], 1 / std::sqrt(test.averaged[i]));
  }
  const VectorXd deviation = measured(study).noise().deviation;
  EXPECT_NEAR(deviation[10] / deviation[100], 5, 1.5);
}

TEST(Misfit, ASmoothWaveIsSeenBeneathRoughNoise) {
  Study study = with_noise(clean_bar(), 1);
  std::vector<double>& values = study.tests[0].measured;
  for (std::size_t i = 0; i < values.size(); ++i) values[i] += 0.2 * std::sin(0.12 * static_cast<double>(i));
  const problem::Evidence evidence = evidence_of(study);
  const problem::Measurement& measurement = evidence.measurements[0];
  EXPECT_NEAR(evidence.misfits[0] * measurement.peak(), 0.2 / std::sqrt(2), 0.06);
  EXPECT_NEAR(measurement.noise().constant / measurement.peak(), 0.005, 0.001);
}

TEST(Misfit, IsNotFoundInTheUsualScatterButInLevelsBeyondIt) {
  const auto with_scatter = [](double scatter, std::uint64_t seed) {
    std::mt19937_64 random(seed);
    return evidence_of(specimens_of(paper_copper, six_tests(), 100, {.strength = scatter}, random).value());
  };
  int usual = 0;
  int beyond = 0;
  for (int seed = 1; seed <= 10; ++seed) {
    usual += std::ranges::max(with_scatter(0.02, seed).misfits) > 0 ? 1 : 0;
    const problem::Evidence far = with_scatter(0.12, seed);
    beyond += std::ranges::max(far.misfits) > 0.02 ? 1 : 0;
    EXPECT_EQ(far.replicates.spread.freedom, 0) << "unlike tests say nothing of the scatter";
  }
  EXPECT_LE(usual, 2);
  EXPECT_GE(beyond, 8);
}

TEST(Misfit, DoesNotHoldTheDifferencesOfReplicates) {
  std::mt19937_64 random(1);
  const std::vector<Experiment> replicates(12, tension_test(298, 1e-3));
  const Study study = specimens_of(paper_copper, replicates, 100, {.strength = 0.08}, random).value();
  const problem::Evidence evidence = evidence_of(study);
  EXPECT_LT(std::ranges::max(evidence.misfits), 0.002);
  std::vector<double> logs;
  for (const tdtfit::Test& test : study.tests) logs.push_back(std::log(sampling::mean(test.measured)));
  EXPECT_EQ(evidence.replicates.spread.freedom, 11);
  EXPECT_EQ(evidence_of({.tests = {study.tests[0], study.tests[0]}}).replicates.spread.freedom, 0) << "a copy";
  EXPECT_NEAR(evidence.replicates.spread.squares / (11 * sampling::variance(logs)), 1, 0.02);
}

TEST(Scatter, IsThePriorWithoutReplicatesAndChiSquaredWithMany) {
  const problem::ScatterPosterior prior;
  EXPECT_NEAR(prior.quantile(0.5), 0.02, 1e-5);
  EXPECT_NEAR(prior.quantile(0.975), 0.06, 2e-4);
  // The 2.5 % point of χ² with 200 degrees of freedom is 162.7. The prior's pull is under 1 %.
  for (const double size : {1e-3, 0.03, 0.3}) {
    EXPECT_NEAR(problem::ScatterPosterior({200 * size * size, 200}).quantile(0.975) / size, std::sqrt(200 / 162.7),
                0.035);
  }
}

TEST(Scatter, OfAFewHotReplicatesIsNotPulledDownToThePrior) {
  EXPECT_NEAR(problem::ScatterPosterior({4 * 0.1 * 0.1, 4}).quantile(0.5), 0.1, 0.005);
}

TEST(Scatter, LeavesOutASpecimenThatIsFarFromThreeOrMoreReplicates) {
  const std::vector<double> strengths = {0.01, -0.01, 0.3, 0, 0.11, 0.1, 0.09, 0.5};
  const problem::ReplicateSpread found = problem::spread_of(strengths, {{0, 1, 2, 3}, {4, 5, 6}, {7}});
  EXPECT_NEAR(found.outlying[2], 0.3, 1e-12);
  EXPECT_EQ(std::ranges::count(found.outlying, 0), 7);
  EXPECT_NEAR(found.spread.squares, 4e-4, 1e-12);
  EXPECT_EQ(found.spread.freedom, 4);
  EXPECT_EQ(problem::spread_of(strengths, {{1, 2}, {4, 5, 6}}).spread.freedom, 3) << "either of two may be astray";
  EXPECT_EQ(problem::spread_of(strengths, {{0, 1, 2}}).spread.freedom, 2) << "two others do not show the scatter";
  EXPECT_EQ(problem::spread_of(strengths, {{0, 1, 2, 3}, {4, 5, 6}}, true).spread.freedom, 5) << "it is stated";
}

TEST(Posterior, ItsJacobianMatchesDifferencesColumnByColumn) {
  Study study = with_noise({.tests = {clean_test("wire", paper_wire(25e-6), paper_copper, 40)}}, 1, {.level = 1e-7});
  for (double& value : study.tests[0].measured) value *= 1.1;
  problem::FitProblem problem(study, {.accuracy = 1e-7});
  const VectorXd x = place_of_truth(problem);
  problem::Posterior posterior(problem, problem::Likelihood(problem, x));
  const MatrixXd exact = posterior.evaluate(x, search::Derivatives::yes)->blocks[0].jacobian;
  for (int i = 0; i < x.size(); ++i) {
    const auto at = [&](double step) {
      return posterior.evaluate(x + step * VectorXd::Unit(x.size(), i), search::Derivatives::no)->blocks[0].residuals;
    };
    EXPECT_LT(((at(1e-3) - at(-1e-3)) / 2e-3 - exact.col(i)).norm(), 0.01 * exact.col(i).norm()) << i;
  }
}

TEST(Priors, ACarriedOneKeepsItsCorrelationsButYieldsToTheStudy) {
  Study study = clean_bar();
  study.parameters[Parameter::K].prior = {300, 2};
  study.parameters[Parameter::rho_i].per_sample = true;
  study.carried_prior = {.names = {"T_P", "s", "K", "rho_i"},
                         .mean = {std::log(3e4), std::log(0.02), std::log(50), std::log(1e-3)},
                         .covariance = {0.01, 0.009, 0, 0, 0.009, 0.01, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}};
  const problem::FitProblem problem(study, {});
  const problem::Priors priors(problem);
  const auto index = [&](Parameter id) { return problem.variable_of(0, static_cast<std::size_t>(id)).value(); };
  EXPECT_NEAR(priors.marginal(index(Parameter::T_P)).factor, std::exp(0.196), 1e-4);
  EXPECT_EQ(priors.marginal(index(Parameter::K)), (Prior{300, 2}));
  EXPECT_FALSE(priors.is_carried(index(Parameter::rho_i)));

  const auto distance = [&](double log_T_P, double log_s) {
    Parameters values{{3e4 * std::exp(log_T_P), 0.02 * std::exp(log_s), 0.25, 100, 300, 4e-7, 2e8, 1e-4, 0.2}};
    return priors.residuals(problem.place_of({model::values_of(values)})).residuals.squaredNorm();
  };
  EXPECT_NEAR(distance(0.1, 0.1), 2 / 1.9, 1e-9);
  EXPECT_NEAR(distance(0.1, -0.1), 2 / 0.1, 1e-9);
}

}  // namespace
}  // namespace tdtfit::testing
