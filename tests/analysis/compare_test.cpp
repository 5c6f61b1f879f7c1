#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>

#include "analysis/compare/pairs.hpp"
#include "analysis/compare/quantities.hpp"
#include "analysis/compare/statistic.hpp"
#include "analysis/samples.hpp"
#include "input/study/study_file.hpp"
#include "sampling/statistics.hpp"
#include "support/paths.hpp"
#include "support/specimen_scatter.hpp"

namespace tdtfit::testing {
namespace {

using Fitted = ::tdtfit::Run;  // GoogleTest has a Run too.
using Basis = SampleScatter::Basis;
using enum Parameter;

int count_different(const Lot& a, const Lot& b, int pairs, std::optional<double> scatter = {}) {
  int different = 0;
  for (int seed = 0; seed < pairs; ++seed) different += compare_lots(a, b, seed, scatter).different() ? 1 : 0;
  return different;
}

/// Quick tension tests, with the strength and the hardening free.
Lot tension_lot(int replicates, double strength, double scatter) {
  Lot lot{
      {.tests = {clean_test("rod", tension_test(298, 1e-3, 0.3), paper_copper, 60)}}, replicates, strength, scatter};
  for (const ParameterInfo& info : parameter_table) {
    if (info.id != s && info.id != K_rho)
      lot.clean.parameters[info.id] = {paper_copper[info.id], paper_copper[info.id]};
  }
  return lot;
}

TEST(Compare, RarelyTellsSpecimensOfOneLotApart) {
  const Lot one = tension_lot(1, 1, 0.02);
  EXPECT_LE(count_different(one, one, 6), 1);
  EXPECT_GE(count_different(one, one, 6, 0.0), 4) << "as tested, they do differ";
}

TEST(Compare, ReplicatesShowTheirOwnScatter) {
  const Lot scattered = tension_lot(3, 1, 0.1);
  EXPECT_LE(count_different(scattered, scattered, 8), 1);
  const std::vector<SampleScatter> scatters = compare_all({quick_run(specimens_of(tension_lot(6, 1, 0.1), 1)),
                                                           quick_run(specimens_of(tension_lot(6, 1, 0.003), 1)),
                                                           quick_run(specimens_of(tension_lot(1, 1, 0.02), 1))})
                                                  .scatters;
  EXPECT_EQ(scatters[0].basis, Basis::estimated);
  EXPECT_GT(scatters[0].value, 0.04);
  EXPECT_LT(scatters[1].value, 0.01);
  EXPECT_EQ(scatters[2].basis, Basis::assumed);
}

// Lots that are 1.5 % apart in turn put some pairs near the threshold, where a verdict and an interval could part.
TEST(Compare, VerdictsAgreeWithTheirIntervalsAndWithTukeysTest) {
  constexpr std::size_t lots = 7;
  constexpr int replicates = 3;
  std::vector<Fitted> runs;
  std::vector<double> means;
  double pooled = 0;
  for (std::size_t lot = 0; lot < lots; ++lot) {
    runs.push_back(quick_run(specimens_of(tension_lot(replicates, std::pow(1.015, lot), 0.015), lot)));
    std::vector<double> logs;
    for (const tdtfit::Test& test : runs.back().study.tests) logs.push_back(std::log(sampling::mean(test.measured)));
    means.push_back(sampling::mean(logs));
    pooled += sampling::variance(logs) / lots;
  }
  // The 95 % point of the studentized range of seven means, with 14 degrees of freedom.
  const double honest_difference = 4.829 * std::sqrt(pooled / replicates);
  const Comparison comparison = compare_all(runs);
  for (const PairComparison& pair : comparison.pairs) {
    EXPECT_EQ(pair.different(), pair.strength.excludes_one());
    EXPECT_NEAR(std::log(pair.strength.ratio), means[pair.b] - means[pair.a], 0.003);
  }
  const auto different = std::ranges::count_if(comparison.pairs, &PairComparison::different);
  const auto by_tukey = std::ranges::count_if(comparison.pairs, [&](const PairComparison& pair) {
    return std::abs(means[pair.b] - means[pair.a]) > honest_difference;
  });
  EXPECT_GE(by_tukey, 3);
  EXPECT_NEAR(different, by_tukey, 1);
  for (const ComparedQuantity& quantity : comparison.quantities) {
    for (const Difference& one : quantity.differences) {
      EXPECT_EQ(one.finding == Finding::different, one.lower > 0 || one.upper < 0) << quantity.name;
    }
  }
}

TEST(Compare, FindsEightPerCentInStrengthWithThreeReplicates) {
  EXPECT_GE(count_different(tension_lot(3, 1, 0.02), tension_lot(3, 1.08, 0.02), 8), 6);
}

TEST(Compare, NamesTheParameterThatDiffersWithItsRatio) {
  int held = 0;
  for (const auto& [parameter, factor] : {std::pair{rho_i, 4.0}, {K_rho, 1.3}, {K, 0.5}}) {
    for (int seed = 0; seed < 2; ++seed) {
      const PairComparison pair = compare_lots({}, {.clean = clean_bar(copper_with(parameter, factor))}, seed);
      const std::optional<Ratio> ratio = sole_ratio(pair, parameter);
      held += ratio && ratio->lower < factor && factor < ratio->upper ? 1 : 0;
      if (parameter != rho_i || !ratio) continue;
      EXPECT_EQ(pair.verdict, Verdict::initial_state);
      EXPECT_LT(ratio->upper / ratio->ratio, 1.2);
    }
  }
  EXPECT_GE(held, 5);
}

TEST(Compare, GrowsAnExplanationWhereOneParameterIsNotEnough) {
  Parameters changed = copper_with(rho_i, 4);
  changed[K] *= 0.3;
  const PairComparison pair = compare_lots({}, {.clean = clean_bar(changed)}, 1);
  const auto is_true = [](const Explanation& one) {
    return one.ratios.size() == 2 && one.ratios[0].name == "K" && one.ratios[1].name == "rho_i";
  };
  EXPECT_TRUE(std::ranges::any_of(pair.explanations, is_true));
}

TEST(Compare, SaysHowLargeAChangeCouldHide) {
  const Fitted bar = quick_run(specimens_of({}, 1));
  const PairComparison pair = compare_runs(bar, bar);
  EXPECT_GT(pair.one_set.p_value, 0.99);
  EXPECT_TRUE(pair.explanations.empty());
  EXPECT_NEAR(pair.strength.upper, 1.08, 0.02);
  ASSERT_EQ(pair.allowed_changes.size(), parameter_count);
  EXPECT_TRUE(std::ranges::none_of(pair.allowed_changes, &Ratio::excludes_one));
}

TEST(Compare, OtherConditionsAndAssumptionsAreNoDifference) {
  Experiment hot = paper_bar();
  hot.temperature = 450;
  hot.radius /= 2;
  hot.shear_modulus = 44e9;
  Lot other{.clean = {.tests = {clean_test("hot", hot)}}};
  other.clean.parameters[s] = {.min = 0.02, .max = 0.02};
  Lot bar;
  bar.clean.parameters[s] = {.min = 0.015, .max = 0.015};
  EXPECT_TRUE(analysis::fix_differently(bar.clean, other.clean));
  EXPECT_LE(count_different(bar, other, 4), 1);
}

TEST(Compare, AnotherMetalWithTheSameParametersDiffersAndIsNotExplained) {
  Experiment stiff = paper_bar();
  stiff.shear_modulus *= 3;
  const PairComparison pair = compare_lots({}, {.clean = {.tests = {clean_test("stiff", stiff)}}}, 1);
  EXPECT_EQ(pair.verdict, Verdict::material);
  EXPECT_NEAR(pair.strength.ratio, 3, 0.3);
  EXPECT_TRUE(pair.explanations.empty());
}

TEST(Compare, TheSameCurvesHaveTheSameStrengthWhateverModulusIsStated) {
  Study hot = specimens_of(tension_lot(1, 1, 0.02), 1);
  hot.tests[0].experiment.temperature = 573;
  Study softer = hot;
  softer.tests[0].experiment.temperature = 580;
  softer.tests[0].experiment.shear_modulus = 42e9;
  EXPECT_NEAR(compare_runs(quick_run(hot), quick_run(softer)).strength.ratio, 1, 0.02);
}

TEST(Compare, KeepsPerSampleParametersApart) {
  Lot two{.clean = {.tests = {clean_test("soft", paper_bar(), paper_copper, 60),
                              clean_test("hard", paper_bar(), copper_with(rho_i, 4), 60)}}};
  two.clean.parameters[rho_i].per_sample = true;
  EXPECT_EQ(compare_lots(two, {}, 1).verdict, Verdict::same);
}

TEST(Compare, APoorFitIsNoDifference) {
  Fitted stuck = quick_run(specimens_of({}, 1));
  stuck.result->tests[0].parameters = Parameters{{9e4, 0.004, 0.16, 5e3, 2, 1e-6, 1e8, 1e-7, 0.3}};
  EXPECT_FALSE(compare_runs(stuck, quick_run(specimens_of({}, 2))).different());
}

TEST(Compare, RealLotsDifferButNotTheirSpecimens) {
  if (!std::filesystem::exists(shared_folder() / "data")) GTEST_SKIP() << "../shared/data is absent";
  std::vector<Fitted> lots;
  int different = 0;
  for (const char* name : {"B.toml", "C.toml"}) {
    const Study lot = input::read_study(shared_folder() / "data/lots" / name);
    lots.push_back(quick_run(lot, 4));
    std::vector<Fitted> specimens;
    for (const tdtfit::Test& test : lot.tests) specimens.push_back(quick_run({.tests = {test}}, 4));
    for (std::size_t i = 0; i < 3; ++i)
      different += compare_runs(specimens[i], specimens[(i + 1) % 3]).different() ? 1 : 0;
  }
  EXPECT_LE(different, 1);
  EXPECT_TRUE(compare_runs(lots[0], lots[1]).different());
}

TEST(Groups, HoldEveryPairThatIsNotToldApartAndNoOther) {
  const std::vector<double> strengths{1.1, 1, 1.05, 2};
  std::vector<PairComparison> pairs;
  for (std::size_t a = 0; a < strengths.size(); ++a) {
    for (std::size_t b = a + 1; b < strengths.size(); ++b) {
      const Verdict verdict = std::abs(strengths[a] - strengths[b]) > 0.07 ? Verdict::material : Verdict::same;
      pairs.push_back({.a = a, .b = b, .verdict = verdict, .strength = {.ratio = strengths[b] / strengths[a]}});
    }
  }
  EXPECT_EQ(analysis::groups_of(pairs, 4), (std::vector<std::vector<std::size_t>>{{1, 2}, {2, 0}, {3}}));
}

TEST(PairwiseTest, HasTheCriticalValuesOfTheStudentizedRange) {
  const problem::ScatterPosterior unused;
  EXPECT_NEAR(analysis::PairwiseTest(2).reach({.known = 1}, unused, 0.05), 1.960, 0.001);
  EXPECT_NEAR(analysis::PairwiseTest(5).reach({.known = 2}, unused, 0.05), 3.858, 0.002);
  // Student's t with 30 degrees of freedom, which the prior hardly changes.
  const problem::ScatterPosterior many({30 * 0.02 * 0.02, 30});
  EXPECT_NEAR(analysis::PairwiseTest(2).reach({.weight = 1}, many, 0.05), 2.042 * 0.02, 2e-4);
}

TEST(PairwiseTest, PoolsTheSamplesUnlessAPairScattersMore) {
  const auto with = [](double scatter) { return analysis::Subject{.spread = {4 * scatter * scatter, 4}}; };
  const std::vector subjects = {with(0.01), with(0.012), with(0.01), with(0.08), with(0.08)};
  EXPECT_EQ(analysis::spread_for(subjects, 0, 1).freedom, 20);
  EXPECT_EQ(analysis::spread_for(subjects, 3, 4).freedom, 8);
}

/// Two runs whose flow stresses are given, with a stated scatter of 2 %.
class Differences : public ::testing::Test {
 protected:
  static Fitted run_with(const std::vector<Estimate>& stresses) {
    Fitted run = quick_run(specimens_of({.replicates = static_cast<int>(stresses.size())}, 1));
    for (std::size_t i = 0; i < stresses.size(); ++i) {
      run.result->derived.push_back({"flow_stress", run.study.tests[i].name, 0.1, stresses[i], 1e-3});
    }
    return run;
  }
  static Estimate exactly(double value) { return {value, Status::determined, value, value}; }
  static std::vector<Difference> between(const Fitted& a, const Fitted& b) {
    std::vector<analysis::Subject> subjects = {{.study = a.study}, {.study = b.study}};
    for (analysis::Subject& subject : subjects) subject.study.scatter = 0.02;
    return analysis::compare_quantities({a, b}, subjects).at(0).differences;
  }
};

TEST_F(Differences, AreBetweenMeansAndAllowForScatter) {
  const Fitted a = run_with({exactly(99), exactly(101)});
  const Fitted b = run_with({exactly(120)});
  const Difference difference = between(a, b).at(0);
  EXPECT_DOUBLE_EQ(difference.value, 20);
  // Each specimen scatters by 2 % in strength and 1 % in shape.
  EXPECT_NEAR(std::log(difference.ratio->upper / 1.2), 1.96 * std::hypot(0.02, 0.01) * std::sqrt(1.5), 1e-4);
  EXPECT_NEAR(difference.upper, 100 * (difference.ratio->upper - 1), 1e-9);
  EXPECT_EQ(difference.finding, Finding::different);
  EXPECT_EQ(between(a, run_with({exactly(104)})).at(0).finding, Finding::not_significant);
}

TEST_F(Differences, NeedDeterminedValuesAtTheSameConditions) {
  const Fitted a = run_with({exactly(100)});
  EXPECT_TRUE(between(a, run_with({{900, Status::lower_limit, 800}})).empty());
  Fitted faster = run_with({exactly(120)});
  faster.result->derived[0].strain_rate = 1;
  EXPECT_EQ(between(a, faster).at(0).finding, Finding::other_conditions);
}

}  // namespace
}  // namespace tdtfit::testing
