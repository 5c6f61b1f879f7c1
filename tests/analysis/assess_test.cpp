#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "analysis/coverage.hpp"
#include "analysis/profiles/profiler.hpp"
#include "analysis/quality.hpp"
#include "support/nist.hpp"

namespace tdtfit::testing {
namespace {

using enum Parameter;

const ParameterResult& row_of(const Result& result, Parameter parameter) {
  return *std::ranges::find(result.parameters, parameter, &ParameterResult::parameter);
}

double width(const Estimate& estimate) { return (estimate.upper.value() - estimate.lower.value()) / estimate.value; }

double width(const Marginal& marginal) { return (marginal.upper - marginal.lower) / marginal.median; }

bool warns(const Result& result, std::string_view words) {
  return std::ranges::any_of(result.warnings, [&](const auto& text) { return text.find(words) != std::string::npos; });
}

Study one_tension_test(std::uint64_t seed = 1, Variation variation = {.strength = 0}) {
  std::mt19937_64 random(seed);
  return specimens_of(paper_copper, {tension_test(298, 1e-3, 0.3)}, 100, variation, random).value();
}

Study three_free() { return with_only(with_noise(clean_bar(), 1), {s, K_rho, K}); }

TEST(Assess, OneCurveDeterminesTheFlowStressButNoParameter) {
  const Result result = fit_and_assess(with_noise(clean_bar(), 1));
  for (const ParameterResult& row : result.parameters) EXPECT_NE(row.estimate.status, Status::determined) << row.name;
  EXPECT_LT(width(*derived(result, "flow_stress", 0.1)), 0.03);
  EXPECT_EQ(derived(result, "flow_stress", 0.5), nullptr);
  EXPECT_EQ(derived(result, "saturation_stress"), nullptr);
  EXPECT_FALSE(result.trade_offs.empty());
  EXPECT_LT(row_of(result, k0).posterior->from_data, 0.3);
  EXPECT_GT(row_of(result, rho_i).posterior->from_data, 0.9);
  EXPECT_LT(result.tests[0].plausible->scaled_rms, 1.05 * result.tests[0].rms);
  EXPECT_FALSE(warns(result, "conflict"));
}

TEST(Assess, ACampaignWithScatterGivesTheBarrier) {
  std::mt19937_64 random(1);
  const Result result = fit_and_assess(specimens_of(paper_copper, six_tests(), 100, {}, random).value());
  const ParameterResult& barrier = row_of(result, T_P);
  EXPECT_LT(width(*barrier.posterior), 0.1);
  EXPECT_NEAR(barrier.posterior->median / paper_copper[T_P], 1, 0.06);
  EXPECT_LE(barrier.estimate.lower.value(), paper_copper[T_P]);
  EXPECT_GE(barrier.estimate.upper.value_or(1e9), paper_copper[T_P]);
  EXPECT_NEAR(result.specimens->scatter, 0.02, 1e-4) << "without replicates, the prior's";
  EXPECT_EQ(result.specimens->from_data, 0);
  EXPECT_EQ(result.free_parameters, 7);
  EXPECT_EQ(row_of(result, k1).posterior->from_data, 0);
}

// Without replicates, what the prior's scatter cannot explain counts as misfit.
TEST(Assess, IntervalsHoldWhereUnlikeSpecimensScatterFarBeyondThePrior) {
  Coverage coverage;
  for (int seed = 1; seed <= 4; ++seed) {
    std::mt19937_64 random(seed);
    const Study study = specimens_of(paper_copper, six_tests(), 40, {.strength = 0.07}, random).value();
    coverage.add(study, fit_and_assess(study, Profiles::without, 200), paper_copper);
  }
  EXPECT_GE(coverage.posterior["T_P"].held, 3);
  EXPECT_GE(coverage.posterior["all"].share(), 0.85);
}

// Young's modulus is a tenth under the theory's 3μ, and the one elastic point is far more precise than the prior.
TEST(Assess, TheElasticSlopeDoesNotMoveTheLevelOfThePlausibleSet) {
  tdtfit::Test test{
      .name = "voce", .experiment = tension_test(298, 1e-3, 0.3), .points = {{0, 0.002}}, .measured = {260e6}};
  for (int i = 1; i < 150; ++i) {
    test.measured.push_back(300e6 - 200e6 * std::expm1(-0.02 * i));
    test.points.push_back({0, 0.002 * i + test.measured.back() / 130e9});
  }
  const Result result = fit_and_assess(with_noise({.tests = {test}}, 1, {.level = 4e-4}), Profiles::without, 100);
  EXPECT_NEAR(result.tests[0].plausible->strength, 1, 0.005);
}

TEST(Assess, PosteriorIntervalsHoldTruthsFromThePrior) {
  Coverage coverage;
  for (int seed = 1; seed <= 16; ++seed) {
    const auto [truth, study] = study_from_priors({tension_test(298, 1e-3, 0.3)}, 60, seed);
    coverage.add(study, fit_and_assess(study, Profiles::without, 200), truth);
  }
  EXPECT_GE(coverage.posterior["all"].share(), 0.87);
  EXPECT_LT(std::ranges::min(coverage.posterior["rho_i"].half_widths), 2);  // The prior's is 5.7.
}

TEST(Assess, ScatterWidensWhatIsSaidOfTheMaterialButNotOfTheSpecimen) {
  Study study = with_only(one_tension_test(1, {.strength = 0.03}), {s});
  study.scatter = 0;
  const Result as_tested = fit_and_assess(study);
  study.scatter = 0.03;
  const Result material = fit_and_assess(study);
  EXPECT_GT(width(row_of(material, s).estimate), 5 * width(row_of(as_tested, s).estimate));
  EXPECT_GT(width(*row_of(material, s).posterior), 3 * width(*row_of(as_tested, s).posterior));
  EXPECT_EQ(*derived(material, "flow_stress", 0.1), *derived(as_tested, "flow_stress", 0.1));
  EXPECT_NEAR(derived(material, "flow_stress", 0.1)->value / study.tests[0].measured[32], 1, 0.025);
}

TEST(Assess, AnOutlyingSpecimenHardlyMovesTheMaterial) {
  std::mt19937_64 random(1);
  const std::vector<Experiment> replicates(6, tension_test(298, 1e-3, 0.02));
  Study study = with_only(specimens_of(paper_copper, replicates, 30, {.strength = 0.005}, random).value(), {s});
  for (double& value : study.tests[0].measured) value *= 1.15;
  const Result result = fit_and_assess(study);
  EXPECT_NEAR(row_of(result, s).posterior->median / paper_copper[s], 1, 0.007);
  EXPECT_TRUE(warns(result, "The strength of specimen-1 (+15 %)"));
  const Estimate alone = row_of(result, s).estimate;
  EXPECT_LT(alone.upper.value(), alone.value) << "the limit is not stretched to hold the least-squares value";
}

TEST(Assess, TheErrorOfACorrectionReachesTheFlowStress) {
  Study study = one_tension_test();
  const double plain = width(*derived(fit_and_assess(study, Profiles::without), "flow_stress", 0.1));
  study.tests[0].rig.response_zero = 5e6;
  EXPECT_GT(width(*derived(fit_and_assess(study, Profiles::without), "flow_stress", 0.1)), 2 * plain);
}

TEST(Assess, NarrowBoundsOnOthersDoNotDetermineAParameter) {
  Study study = with_noise(clean_bar(), 1);
  for (const Parameter parameter : {T_P, s, chi0, chi_i}) {
    study.parameters[parameter] = {0.98 * paper_copper[parameter], 1.02 * paper_copper[parameter]};
  }
  EXPECT_NE(row_of(fit_and_assess(study), rho_i).estimate.status, Status::determined);
  // Fixed values are knowledge, where bounds only limit the search.
  EXPECT_EQ(row_of(fit_and_assess(with_only(study, {K_rho, K, rho_i})), rho_i).estimate.status, Status::determined);
}

// The profiles of the first sample guide those of the others.
TEST(Assess, TheOrderOfTheSamplesDoesNotChangeTheirLimits) {
  std::mt19937_64 random(1);
  const Experiment test = tension_test(298, 1e-3, 0.1);
  Study all_free = specimens_of(paper_copper, {test, test}, 100, {.initial_density = 0.5}, random).value();
  all_free.parameters[rho_i].per_sample = true;
  for (const bool determined : {false, true}) {
    Study study = determined ? with_only(all_free, {s, K_rho, rho_i}) : all_free;
    const Result forward = fit_and_assess(study, Profiles::with, 100);
    std::ranges::reverse(study.tests);
    const Result backward = fit_and_assess(study, Profiles::with, 100);
    const auto of_sample = [](const Result& result, const std::string& sample) {
      return std::ranges::find(result.parameters, sample, &ParameterResult::sample)->estimate;
    };
    for (const tdtfit::Test& specimen : study.tests) {
      const Estimate one = of_sample(forward, specimen.sample);
      const Estimate other = of_sample(backward, specimen.sample);
      ASSERT_EQ(one.status, determined ? Status::determined : Status::undetermined);
      ASSERT_EQ(other.status, one.status);
      if (!determined) continue;
      EXPECT_NEAR(*one.lower / *other.lower, 1, 0.15 * width(one));
      EXPECT_NEAR(*one.upper / *other.upper, 1, 0.15 * width(one));
    }
  }
}

TEST(Assess, AnIntervalIsOpenWhereItMeetsItsBound) {
  Study study = three_free();
  const Estimate free = row_of(fit_and_assess(study), K).estimate;
  study.parameters[K].max = 0.5 * (free.value + free.upper.value());
  const Estimate bounded = row_of(fit_and_assess(study), K).estimate;
  EXPECT_EQ(bounded.status, Status::lower_limit);
  EXPECT_FALSE(bounded.upper);
  EXPECT_NEAR(bounded.lower.value() / free.lower.value(), 1, 0.3 * width(free));
}

TEST(Assess, AStatedNoiseCannotNarrowIntervalsButCanWidenThem) {
  Study study = three_free();
  const double plain = width(*derived(fit_and_assess(study), "flow_stress", 0.1));
  study.tests[0].noise = 0.0157;
  const Result understated = fit_and_assess(study);
  EXPECT_NEAR(width(*derived(understated, "flow_stress", 0.1)) / plain, 1, 0.3);
  EXPECT_TRUE(warns(understated, "exceed the stated noise"));
  study.tests[0].noise = 0.8;
  const Result overstated = fit_and_assess(study);
  EXPECT_GT(width(*derived(overstated, "flow_stress", 0.1)), 1.25 * plain);
  EXPECT_TRUE(warns(overstated, "below the stated noise"));
}

TEST(Assess, DataWithoutNoiseDetermineNoMoreParameters) {
  const Result result = fit_and_assess(clean_bar());
  for (const ParameterResult& row : result.parameters) EXPECT_NE(row.estimate.status, Status::determined) << row.name;
  EXPECT_GT(width(*derived(result, "flow_stress", 0.1)), stated_accuracy);
  EXPECT_TRUE(warns(result, "next to no noise"));
}

TEST(Assess, TooFewPointsDetermineNothing) {
  for (const int points : {1, 3}) {
    const Study study = with_noise({.tests = {clean_test("few", tension_test(298, 1), paper_copper, points)}}, 1);
    const Result result = fit_and_assess(study, Profiles::with, 100);
    EXPECT_TRUE(warns(result, "too few points")) << points;
    EXPECT_TRUE(warns(result, "not converged"));
    for (const ParameterResult& row : result.parameters) EXPECT_NE(row.estimate.status, Status::determined);
    for (const DerivedResult& row : result.derived) EXPECT_NE(row.estimate.status, Status::determined);
  }
}

TEST(Assess, ACurveThatMissesTheYieldPointDoesNotDetermineIt) {
  Study study = one_tension_test();
  tdtfit::Test& test = study.tests[0];
  test.points.erase(test.points.begin(), test.points.begin() + 50);
  test.measured.erase(test.measured.begin(), test.measured.begin() + 50);
  const Result result = fit_and_assess(study, Profiles::without);
  EXPECT_NE(derived(result, "yield_stress")->status, Status::determined);
  EXPECT_EQ(derived(result, "proof_stress"), nullptr);
  EXPECT_EQ(derived(result, "flow_stress", 0.1), nullptr);
  EXPECT_EQ(derived(result, "flow_stress", 0.2)->status, Status::determined);
}

TEST(Assess, AHeldOutTestGetsTheBandOfANewSpecimen) {
  Study study = with_noise(clean_bar(), 1);
  study.tests.push_back(clean_test("wire", paper_wire(25e-6)));
  study.tests[1].held_out = true;
  const Result result = fit_and_assess(study, Profiles::without);
  const Curve& bar = result.tests[0].curve;
  const Curve& wire = result.tests[1].curve;
  EXPECT_NEAR(bar.upper.back() / bar.lower.back(), 1.12, 0.06);  // One specimen does not show the material's strength.
  EXPECT_LT(wire.lower.back(), study.tests[1].measured.back());
  EXPECT_GT(wire.upper.back(), 2 * study.tests[1].measured.back());
  EXPECT_FALSE(result.tests[1].noise);
}

TEST(Assess, SaysWhenThePriorAndTheDataConflict) {
  Study study = with_only(one_tension_test(), {K_rho, K});
  study.parameters[K].prior = {100, 1.5};
  EXPECT_TRUE(warns(fit_and_assess(study), "conflict"));
}

TEST(Derived, AgreeWithTheCurveOfAMaterialPoint) {
  const Experiment tension = tension_test(298, 1e-3, 5);
  const Result result = fit_and_assess(with_only({.tests = {clean_test("tension", tension)}}, {}));
  const double modulus = 3 * tension.shear_modulus;
  const double proof = derived(result, "proof_stress")->value;
  const std::vector<LoadPoint> points = {{0, 3e-4}, {0, 6e-4}, {0, 0.1}, {0, 5}, {0, 0.002 + proof / modulus}};
  const auto stress = solver::make_solver()->solve(tension, model::values_of(paper_copper), points)->response;
  const auto plastic = [&](int i) { return points[i].load - stress[i] / modulus; };
  const double slope = (stress[1] - stress[0]) / (plastic(1) - plastic(0));

  EXPECT_NEAR(derived(result, "hardening_slope")->value / slope, 1, 0.01);
  EXPECT_NEAR(derived(result, "yield_stress")->value / (stress[0] - slope * plastic(0)), 1, 1e-3);
  EXPECT_NEAR(derived(result, "flow_stress", 0.1)->value / stress[2], 1, 2e-3);
  EXPECT_NEAR(derived(result, "saturation_stress")->value / stress[3], 1, 1e-3);
  EXPECT_NEAR(proof / stress[4], 1, 5e-3);
  EXPECT_EQ(derived(result, "yield_stress")->status, Status::fixed);
}

TEST(Derived, AFlowStressHasTheRateOfItsStrain) {
  Experiment jump = tension_test(298, 1e-3, 0.07);
  jump.program.push_back({.end = 0.15, .rate = 10});
  const Result result = fit_and_assess(with_only({.tests = {clean_test("jump", jump, paper_copper, 30)}}, {}));
  const LoadPoint after{1, 0.1};
  const double stress = solver::make_solver()->solve(jump, model::values_of(paper_copper), {&after, 1})->response[0];
  EXPECT_NEAR(derived(result, "flow_stress", 0.1)->value / stress, 1, 2e-3);
  for (const DerivedResult& row : result.derived) EXPECT_NEAR(row.strain_rate, row.strain > 0.07 ? 10 : 1e-3, 1e-12);
}

TEST(Derived, TheFlowStressOfTorsionIsTheShearStressInTheBar) {
  const Result result = fit_and_assess(with_only(clean_bar(), {}));
  const Experiment bar = paper_bar();
  const LoadPoint point{.load = 0.1 * bar.length / (0.75 * bar.radius)};
  const RadialFields fields =
      solver::make_solver()->solve(bar, model::values_of(paper_copper), {&point, 1}, {.fields = true})->fields[0];
  const auto node = std::ranges::lower_bound(fields.radius, 0.75 * bar.radius) - fields.radius.begin();
  EXPECT_NEAR(derived(result, "flow_stress", 0.1)->value / fields.tau_Y[node], 1, 3e-3);
  EXPECT_NEAR(derived(result, "yield_stress")->value, 6.9e6, 0.01e6);
}

Result described(problem::FitProblem& problem, const Parameters& parameters) {
  return analysis::describe_fit(problem, {}, problem.place_of({model::values_of(parameters)}));
}

TEST(Describe, AnUnassessedFitHasAGradeButClaimsNoInterval) {
  problem::FitProblem problem(three_free(), {});
  Parameters parameters = paper_copper;
  const Result result = described(problem, parameters);
  EXPECT_FALSE(result.assessed || result.sampling);
  EXPECT_EQ(row_of(result, T_P).estimate.status, Status::fixed);
  EXPECT_EQ(row_of(result, K).estimate, (Estimate{.value = row_of(result, K).estimate.value}));
  EXPECT_TRUE(result.derived.empty() && result.tests[0].curve.lower.empty());
  EXPECT_EQ(result.quality, Quality::good);
  parameters[s] *= 1.05;
  EXPECT_EQ(described(problem, parameters).quality, Quality::fair);
  parameters[s] *= 1.3;
  EXPECT_EQ(described(problem, parameters).quality, Quality::poor);
}

TEST(Quality, NoticesSofteningThatComesOnlyFromTheEffectiveTemperature) {
  problem::FitProblem problem(one_tension_test(), {});
  const auto softens = [&](const Parameters& parameters) {
    return analysis::softens_by_ordering(problem, problem.place_of({model::values_of(parameters)}));
  };
  EXPECT_FALSE(softens(paper_copper));
  EXPECT_TRUE(softens({{28911, 0.0156, 0.2, 1000, 300, 4e-7, 2e8, 1e-3, 0.3}}));
  EXPECT_FALSE(softens({{28911, 0.0156, 0.2, 100, 300, 4e-7, 2e8, 0.08, 0.21}}));  // It recovers from its density.
}

TEST(Linearisation, MatchesTheCertifiedStandardDeviationsOfNist) {
  if (!has_nist()) GTEST_SKIP() << "../shared/nist is absent";
  for (const std::string_view name : nist_names) {
    NistProblem nist(name);
    const int dimension = nist.dimension();
    Eigen::VectorXd x(dimension);
    for (int i = 0; i < dimension; ++i) x[i] = nist.place_of(i, nist.coefficients[i].certified);
    const search::Evaluation evaluation = nist.evaluate(x, search::Derivatives::yes).value();
    const Eigen::MatrixXd covariance = evaluation.cost() / (nist.points() - dimension) *
                                       analysis::linearised_covariance(evaluation, dimension, INFINITY);
    for (int i = 0; i < dimension; ++i) {
      const auto& [starts, value, certified] = nist.coefficients[i];
      EXPECT_NEAR(std::abs(value) * nist.log_range(i) * std::sqrt(covariance(i, i)) / certified, 1, 1e-4) << name << i;
    }
  }
}

}  // namespace
}  // namespace tdtfit::testing
