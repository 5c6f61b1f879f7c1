#include <gtest/gtest.h>

#include <algorithm>

#include "analysis/compare/quantities.hpp"
#include "analysis/compare_support.hpp"

namespace tdtfit::testing {
namespace {

using Fitted = ::tdtfit::Run;  // GoogleTest has a Run too.

/// Whatever the pair's verdict, these runs say that the yield stress and `s` are as given.
Fitted run_with(const Estimate& estimate) {
  Fitted run{.study = clean_bar(), .result = Result{}};
  run.result->parameters = {{.parameter = Parameter::s, .estimate = estimate, .name = "s"}};
  run.result->derived = {{.name = "yield_stress", .test = "bar", .estimate = estimate}};
  return run;
}

Estimate determined(double value, double half_width) {
  return {value, Status::determined, value - half_width, value + half_width};
}

std::vector<ComparedQuantity> side_by_side(const Fitted& a, const Fitted& b, Verdict verdict) {
  return analysis::compare_quantities({a, b}, {{0, 1, verdict, {.slow_noise_freedom = 100}}});
}

int count_different(int pairs, Noise noise) {
  const Study bar = clean_bar();
  int different = 0;
  for (int seed = 0; seed < pairs; ++seed) different += compare_replicates(bar, bar, seed, noise).different() ? 1 : 0;
  return different;
}

TEST(Compare, RarelyTellsReplicatesApart) { EXPECT_LE(count_different(10, {}), 2); }

TEST(Compare, RarelyTellsReplicatesApartUnderCorrelatedNoise) {
  EXPECT_LE(count_different(10, {.correlation = 0.8}), 2);
}

TEST(Compare, FindsATenthMoreKRho) {
  for (int seed = 0; seed < 3; ++seed) {
    const auto pair = compare_replicates(clean_bar(), clean_bar(copper_with(Parameter::K_rho, 1.1)), seed);
    EXPECT_TRUE(pair.different());
    EXPECT_LT(pair.one_set.p_value, 1e-4);
    EXPECT_GE(pair.one_set.starts, 4) << "a difference needs global starts behind it";
  }
}

TEST(Compare, CountsEffectiveParametersAndTheDoubtInTheNoise) {
  const auto independent = compare_replicates(clean_bar(), clean_bar(), 1).one_set;
  EXPECT_GT(independent.constraints, 3);
  EXPECT_LT(independent.constraints, 7) << "one curve fixes four or five of the nine directions";
  const auto correlated = compare_replicates(clean_bar(), clean_bar(), 1, {.correlation = 0.8}).one_set;
  EXPECT_LT(correlated.noise_freedom, independent.noise_freedom / 3);
}

TEST(Compare, TellsAnInitialStateFromAMaterial) {
  const Study bar = clean_bar();
  EXPECT_EQ(compare_replicates(bar, clean_bar(copper_with(Parameter::rho_i, 4)), 1).verdict, Verdict::initial_state);
  EXPECT_EQ(compare_replicates(bar, clean_bar(copper_with(Parameter::chi0, 0.85)), 1).verdict, Verdict::material);
}

TEST(Compare, OtherConditionsAndAssumptionsAreNoDifference) {
  Experiment hot = paper_bar();
  hot.temperature = 450;
  hot.radius /= 2;
  hot.shear_modulus = 44e9;
  Study other{.tests = {clean_test("hot", hot)}};
  other.parameters[Parameter::s] = {.min = 0.02, .max = 0.02};
  Study bar = clean_bar();
  bar.parameters[Parameter::s] = {.min = 0.015, .max = 0.015};
  int different = 0;
  for (int seed = 0; seed < 10; ++seed) {
    const auto comparison =
        compare({quick_run(with_noise(bar, 2 * seed + 1)), quick_run(with_noise(other, 2 * seed + 2))});
    different += comparison.pairs.at(0).different() ? 1 : 0;
    EXPECT_EQ(comparison.warnings.size(), 3U) << "no intervals, other fixed values, other moduli";
  }
  EXPECT_LE(different, 2);
}

TEST(Compare, KeepsPerSampleParametersApart) {
  Study two{.tests = {clean_test("soft", paper_bar(), paper_copper, 60),
                      clean_test("hard", paper_bar(), copper_with(Parameter::rho_i, 4), 60)}};
  two.parameters[Parameter::rho_i].per_sample = true;
  EXPECT_EQ(compare_replicates(two, clean_bar(), 1).verdict, Verdict::same);
}

TEST(Compare, APoorFitIsNoDifference) {
  Fitted stuck = quick_run(with_noise(clean_bar(), 1));
  stuck.result->tests[0].parameters = Parameters{{9e4, 0.004, 0.16, 5e3, 2, 1e-6, 1e8, 1e-7, 0.3}};
  stuck.result->complete = false;
  const auto comparison = compare({stuck, quick_run(with_noise(clean_bar(), 2))});
  EXPECT_FALSE(comparison.pairs.at(0).different());
  EXPECT_TRUE(comparison.warnings.at(0).starts_with("run0: unfinished"));
}

/// Spoils each start of a joint refit by another amount, as if each had stuck in a minimum of its own.
class StickingRunner final : public parallel::TaskRunner {
 public:
  std::vector<parallel::Numbers> run(const std::string& stage, const std::vector<parallel::Numbers>& inputs,
                                     const parallel::Work& work) override {
    if (stage.find("/joint") == std::string::npos) return parallel::InlineRunner().run(stage, inputs, work);
    std::vector<parallel::Numbers> outputs(inputs.size());
    for (parallel::Numbers& output : outputs) output = {excess_ *= 1.5, 5, 100, 100, 1e-9};
    return outputs;
  }
  void heartbeat() override {}

 private:
  double excess_ = 100;
};

TEST(Compare, StartsThatDisagreeAreNoDifference) {
  const Fitted bar = quick_run(with_noise(clean_bar(), 1));
  StickingRunner runner;
  const auto pair = analysis::compare({bar, bar}, {"a", "b"}, runner).pairs.at(0);
  EXPECT_EQ(pair.verdict, Verdict::inconclusive);
  EXPECT_EQ(pair.one_set.starts, 32);
  EXPECT_EQ(pair.one_set.p_value, 1);
}

TEST(Compare, ARunEqualsItselfAndPredictsItselfBest) {
  const Fitted bar = quick_run(with_noise(clean_bar(), 1));
  const auto comparison = compare({bar, bar, quick_run(with_noise(clean_bar(copper_with(Parameter::s, 1.1)), 2))});
  EXPECT_GT(comparison.pairs.at(0).one_set.p_value, 0.99);
  EXPECT_TRUE(comparison.pairs.at(1).different());
  EXPECT_GE(comparison.pairs[1].one_set.p_value, 2 * comparison.pairs[1].one_set.unadjusted_p);
  EXPECT_NEAR(comparison.predictions[0][0], 0.005, 0.001);
  EXPECT_EQ(comparison.predictions[1][0], comparison.predictions[0][0]);
  EXPECT_GT(comparison.predictions[2][0], 0.03);
}

TEST(Differences, HaveAnIntervalAndNeedTheJointRefitsConsent) {
  const Fitted a = run_with(determined(100, 3));
  const Fitted b = run_with(determined(120, 4));
  const Difference difference = side_by_side(a, b, Verdict::material).at(0).differences.at(0);
  EXPECT_DOUBLE_EQ(difference.lower, 15);
  EXPECT_DOUBLE_EQ(difference.upper, 25);
  EXPECT_EQ(difference.finding, Finding::different);
  EXPECT_EQ(side_by_side(a, b, Verdict::same).at(0).differences.at(0).finding, Finding::not_significant);
}

TEST(Differences, AreCorrectedForTheirNumber) {
  const auto quantities = side_by_side(run_with(determined(100, 3)), run_with(determined(105, 4)), Verdict::material);
  EXPECT_NEAR(quantities.at(0).differences.at(0).p_value, 2 * 0.05, 1e-9) << "two, each at the edge of its interval";
  const std::vector<double> corrected = analysis::holm({0.04, 0.01, 0.03, 0.9});
  const std::vector<double> expected{0.09, 0.04, 0.09, 0.9};
  for (std::size_t i = 0; i < expected.size(); ++i) EXPECT_DOUBLE_EQ(corrected[i], expected[i]);
}

TEST(Differences, NeverConcernWhatIsNotDetermined) {
  for (const Estimate& open : {Estimate{900}, Estimate{900, Status::lower_limit, 800}, Estimate{900, Status::fixed}}) {
    for (const auto& quantity : side_by_side(run_with(determined(100, 3)), run_with(open), Verdict::material)) {
      EXPECT_EQ(quantity.entries.size(), 2U);
      EXPECT_TRUE(quantity.differences.empty());
    }
  }
}

TEST(Differences, AreNotClaimedAcrossConditionsOrAssumptions) {
  Fitted b = run_with(determined(120, 4));
  b.study.tests[0].experiment.temperature = 400;
  b.study.parameters[Parameter::T_P] = {.min = 3e4, .max = 3e4};
  const auto quantities = side_by_side(run_with(determined(100, 3)), b, Verdict::material);
  EXPECT_EQ(quantities.at(0).differences.at(0).finding, Finding::other_conditions);
  EXPECT_EQ(quantities.at(1).differences.at(0).finding, Finding::other_assumptions);
}

}  // namespace
}  // namespace tdtfit::testing
