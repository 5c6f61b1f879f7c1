#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "analysis/coverage.hpp"
#include "analysis/noise/noise_model.hpp"

namespace tdtfit::testing {
namespace {

using enum Parameter;

const Estimate& estimate_of(const Result& result, Parameter parameter) {
  return std::ranges::find(result.parameters, parameter, &ParameterResult::parameter)->estimate;
}

const Estimate* derived(const Result& result, std::string_view name, std::optional<double> strain = {}) {
  for (const DerivedResult& row : result.derived) {
    if (row.name == name && row.strain == strain) return &row.estimate;
  }
  return nullptr;
}

double width(const Estimate& estimate) { return (estimate.upper.value() - estimate.lower.value()) / estimate.value; }

bool warns(const Result& result, std::string_view words) {
  return std::ranges::any_of(result.warnings, [&](const auto& text) { return text.find(words) != std::string::npos; });
}

Study three_free() { return with_only(clean_bar(), {s, K_rho, K}); }

TEST(Assess, OneCurveDeterminesTheFlowStressButNoParameter) {
  const Study clean = clean_bar();
  Coverage coverage(clean);
  for (int seed = 1; seed <= 6; ++seed) {
    const Result result = fit_and_assess(with_noise(clean, seed));
    coverage.add(result);
    for (const ParameterResult& row : result.parameters) EXPECT_NE(row.estimate.status, Status::determined) << seed;
    EXPECT_LT(width(*derived(result, "flow_stress", 0.1)), 0.015);
    EXPECT_EQ(derived(result, "flow_stress", 0.5), nullptr);
    EXPECT_EQ(derived(result, "saturation_stress"), nullptr);
    EXPECT_TRUE(result.determined_combinations == 4 || result.determined_combinations == 5);
    EXPECT_FALSE(result.trade_offs.empty());
  }
  EXPECT_EQ(coverage.all.determined, 6 * 6);
  EXPECT_GE(coverage.all.determined_and_held, 30);
}

TEST(Assess, TheCampaignDeterminesTheBarrierAndTheBackStress) {
  const Result result = fit_and_assess(with_noise(clean_campaign(), 1));
  for (const Parameter parameter : {T_P, k1}) {
    const Estimate& estimate = estimate_of(result, parameter);
    ASSERT_EQ(estimate.status, Status::determined);
    EXPECT_LT(width(estimate), 0.03);
    EXPECT_NEAR(estimate.value / paper_copper[parameter], 1, width(estimate));
  }
  EXPECT_NE(derived(result, "saturation_stress"), nullptr);
  EXPECT_GE(result.determined_combinations, 8);
}

TEST(Assess, IntervalsHoldTheTruthAsOftenAsTheyClaim) {
  const Study clean = three_free();
  for (const double correlation : {0.0, 0.8}) {
    Coverage coverage(clean);
    for (int seed = 1; seed <= 80; ++seed) {
      coverage.add(fit_and_assess(with_noise(clean, seed, {.correlation = correlation}), 2));
    }
    const double held = static_cast<double>(coverage.all.determined_and_held) / coverage.all.determined;
    EXPECT_EQ(coverage.all.determined, coverage.all.cases);
    EXPECT_GE(held, 0.90) << correlation;
    EXPECT_LE(held, 0.99) << correlation;
  }
}

TEST(Assess, PointsThatAverageFewerRowsCountAsNoisier) {
  const Study study = as_read(with_noise(clean_log(), 1));
  const std::vector<double>& rows = study.tests[0].averaged;
  ASSERT_GT(std::ranges::max(rows), 20 * std::ranges::min(rows));
  problem::FitProblem problem(study, {});
  const auto noise =
      analysis::estimate_noise(problem, *problem.evaluate(place_of_truth(problem), search::Derivatives::yes));
  for (int i = 0; i < std::ssize(rows); ++i)
    EXPECT_NEAR(noise[0].deviation[i] * std::sqrt(rows[i]), 0.005 * 31.36, 0.03);
}

TEST(Assess, NarrowBoundsOnOthersDoNotDetermineAParameter) {
  Study study = with_noise(clean_bar(), 1);
  for (const Parameter parameter : {T_P, s, chi0, chi_i}) {
    study.parameters[parameter] = {0.98 * paper_copper[parameter], 1.02 * paper_copper[parameter]};
  }
  EXPECT_NE(estimate_of(fit_and_assess(study), rho_i).status, Status::determined);
  // Fixed values are knowledge, where bounds only limit the search.
  EXPECT_EQ(estimate_of(fit_and_assess(with_only(study, {K_rho, K, rho_i})), rho_i).status, Status::determined);
}

TEST(Assess, AnIntervalIsOpenWhereItMeetsItsBound) {
  Study study = with_noise(three_free(), 1);
  const Estimate free = estimate_of(fit_and_assess(study), K);
  study.parameters[K].max = 0.5 * (free.value + free.upper.value());
  const Estimate bounded = estimate_of(fit_and_assess(study), K);
  EXPECT_EQ(bounded.status, Status::lower_limit);
  EXPECT_FALSE(bounded.upper);
  EXPECT_NEAR(bounded.lower.value() / free.lower.value(), 1, 0.005);
}

TEST(Assess, ABetterOptimumUpdatesTheFit) {
  const Study study = with_noise(three_free(), 1);
  problem::FitProblem problem(study, {});
  const search::Minimum best = search::descend(problem, place_of_truth(problem));
  parallel::InlineRunner runner;
  EXPECT_FALSE(analysis::assess(problem, {}, best.x, runner).improved);
  const analysis::Assessment assessment = analysis::assess(problem, {}, best.x.array() + 0.002, runner);
  EXPECT_TRUE(assessment.improved);
  EXPECT_NEAR(assessment.result.cost / best.cost, 1, 1e-4);
}

TEST(Assess, AStatedNoiseCannotNarrowIntervalsButCanWidenThem) {
  Study study = with_noise(three_free(), 1);
  const double plain = width(estimate_of(fit_and_assess(study), K));
  study.tests[0].noise = 0.0157;
  const Result understated = fit_and_assess(study);
  EXPECT_NEAR(width(estimate_of(understated, K)) / plain, 1, 0.02);
  EXPECT_TRUE(warns(understated, "exceed the stated noise"));
  study.tests[0].noise = 0.8;
  const Result overstated = fit_and_assess(study);
  EXPECT_GT(width(estimate_of(overstated, K)), 3 * plain);
  EXPECT_TRUE(warns(overstated, "below the stated noise"));
}

TEST(Assess, DataWithoutNoiseDetermineNoMoreParameters) {
  const Result result = fit_and_assess(clean_bar());
  for (const ParameterResult& row : result.parameters) EXPECT_NE(row.estimate.status, Status::determined);
  EXPECT_GT(width(*derived(result, "flow_stress", 0.1)), stated_accuracy);
  EXPECT_TRUE(warns(result, "next to no noise"));
}

TEST(Assess, TooFewPointsDetermineNothing) {
  for (const int points : {1, 2, 3}) {
    const Result result =
        fit_and_assess(with_noise({.tests = {clean_test("bar", paper_bar(), paper_copper, points)}}, 1));
    EXPECT_TRUE(warns(result, "too few points")) << points;
    EXPECT_EQ(result.determined_combinations, 0);
    for (const DerivedResult& row : result.derived) EXPECT_NE(row.estimate.status, Status::determined);
  }
}

TEST(Assess, ACurveThatMissesTheYieldPointDoesNotDetermineIt) {
  Study study = with_noise(clean_bar(), 1);
  tdtfit::Test& test = study.tests[0];
  test.points.erase(test.points.begin(), test.points.begin() + 100);
  test.measured.erase(test.measured.begin(), test.measured.begin() + 100);
  const Result result = fit_and_assess(study);
  EXPECT_NE(derived(result, "yield_stress")->status, Status::determined);
  EXPECT_EQ(derived(result, "flow_stress", 0.1), nullptr);
  EXPECT_EQ(derived(result, "flow_stress", 0.2)->status, Status::determined);
}

TEST(Assess, AHeldOutTestGetsABandThatHoldsOtherGoodFits) {
  Study study = with_noise(clean_bar(), 1);
  study.tests.push_back(clean_test("wire", paper_wire(25e-6)));
  study.tests[1].held_out = true;
  const Result result = fit_and_assess(study);
  const Curve& bar = result.tests[0].curve;
  const Curve& wire = result.tests[1].curve;
  EXPECT_LT(bar.upper.back() / bar.lower.back(), 1.02);
  EXPECT_LT(wire.lower.back(), study.tests[1].measured.back());
  EXPECT_GT(wire.upper.back(), study.tests[1].measured.back());
  EXPECT_FALSE(result.tests[1].noise);
}

TEST(Derived, AgreeWithTheCurveOfAMaterialPoint) {
  Experiment tension = paper_bar();
  tension.kind = TestKind::uniaxial;
  tension.program = {{.end = 5, .rate = 1e-3}};
  const Result result = fit_and_assess(with_only({.tests = {clean_test("tension", tension)}}, {}), 1);
  const std::vector<LoadPoint> points = {{0, 3e-4}, {0, 6e-4}, {0, 0.1}, {0, 5}};
  const std::vector<double> stress = solver::make_solver()->solve(tension, paper_copper, points)->response;
  const auto plastic = [&](int i) { return points[i].load - stress[i] / (3 * tension.shear_modulus); };
  const double slope = (stress[1] - stress[0]) / (plastic(1) - plastic(0));

  EXPECT_NEAR(derived(result, "hardening_slope")->value / slope, 1, 0.01);
  EXPECT_NEAR(derived(result, "yield_stress")->value / (stress[0] - slope * plastic(0)), 1, 1e-3);
  EXPECT_NEAR(derived(result, "flow_stress", 0.1)->value / stress[2], 1, 1e-4);
  EXPECT_NEAR(derived(result, "saturation_stress")->value / stress[3], 1, 1e-3);
  EXPECT_EQ(derived(result, "yield_stress")->status, Status::fixed);
}

TEST(Derived, TheFlowStressOfTorsionIsTheShearStressInTheBar) {
  const Result result = fit_and_assess(with_only(clean_bar(), {}), 1);
  const Experiment bar = paper_bar();
  const LoadPoint point{.load = 0.1 * bar.length / (0.75 * bar.radius)};
  const RadialFields fields = solver::make_solver()->solve(bar, paper_copper, {&point, 1}, {.fields = true})->fields[0];
  const auto node = std::ranges::lower_bound(fields.radius, 0.75 * bar.radius) - fields.radius.begin();
  EXPECT_NEAR(derived(result, "flow_stress", 0.1)->value / fields.tau_Y[node], 1, 3e-3);
  EXPECT_NEAR(derived(result, "yield_stress")->value, 6.9e6, 0.01e6);
}

TEST(Describe, AnUnassessedFitClaimsNoInterval) {
  problem::FitProblem problem(with_noise(three_free(), 1), {});
  const Eigen::VectorXd x = place_of_truth(problem);
  const Result result = analysis::describe_fit(problem, {}, x);
  EXPECT_FALSE(result.assessed);
  EXPECT_NEAR(result.cost / problem.evaluate(x, search::Derivatives::no)->cost(), 1, 1e-12);
  EXPECT_EQ(estimate_of(result, T_P).status, Status::fixed);
  EXPECT_EQ(estimate_of(result, K).status, Status::undetermined);
  EXPECT_FALSE(estimate_of(result, K).lower || estimate_of(result, K).upper);
  EXPECT_TRUE(result.derived.empty() && result.tests[0].curve.lower.empty());
}

}  // namespace
}  // namespace tdtfit::testing
