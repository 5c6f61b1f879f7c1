#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <utility>

#include "input/study/study_file.hpp"
#include "model/named_values.hpp"
#include "problem/search_stage.hpp"
#include "problem/start.hpp"
#include "problem/weights.hpp"
#include "support/paths.hpp"
#include "support/synthetic.hpp"

namespace tdtfit::problem {
namespace {

using enum Parameter;
using search::Derivatives;
using namespace testing;

SearchOutcome search_with(FitProblem& problem) {
  parallel::InlineRunner runner;
  return run_search(problem, runner);
}

Parameters parameters_at(const FitProblem& problem, std::size_t test, const Eigen::VectorXd& x) {
  return model::parameters_of(problem.values_of(test, x));
}

Study with_starts(Study study, int starts) {
  study.search.starts = starts;
  return study;
}

tdtfit::Test flat_test(double response, std::size_t points, std::optional<double> noise = {}) {
  return {.measured = std::vector(points, response), .noise = noise};
}

TEST(Weights, FollowTheDocumentedRule) {
  EXPECT_EQ(test_weights({flat_test(30, 50)})[0], 1);

  const auto unstated = test_weights({flat_test(30, 50), flat_test(3e-7, 5000)});
  EXPECT_NEAR(5000 * std::pow(unstated[1] * 3e-7, 2), 50 * std::pow(unstated[0] * 30, 2), 1e-6);

  const auto mixed = test_weights({flat_test(1e-6, 400), flat_test(30, 100, 0.3)});
  EXPECT_DOUBLE_EQ(mixed[1], 1 / 0.3);
  EXPECT_DOUBLE_EQ(1 / mixed[0], 2 * 1e-8);  // 1 % of its peak, and twice that for four times the points

  tdtfit::Test held_out = flat_test(1, 10, 0.1);
  held_out.held_out = true;
  EXPECT_EQ(test_weights({held_out, flat_test(30, 50)})[1], 1);
}

TEST(FitProblem, EachColumnOfTheJacobianMatchesDifferences) {
  Study study = clean_samples(2);
  study.tests[1] = clean_test("wire", paper_wire(25e-6), paper_copper, 60);  // A bar hardly feels k0 and k1.
  FitProblem problem(study, {.accuracy = 1e-6});
  ASSERT_EQ(problem.dimension(), 11);
  const Eigen::VectorXd x = Eigen::VectorXd::LinSpaced(11, 0.45, 0.6);
  const auto at = [&](const Eigen::VectorXd& place) {
    return problem.evaluate(place, Derivatives::yes).value_or(search::Evaluation{});
  };
  const Eigen::MatrixXd jacobian = at(x).stacked_jacobian(11);
  ASSERT_EQ(jacobian.rows(), 120);
  for (int i = 0; i < 11; ++i) {
    const Eigen::VectorXd step = 1e-3 * Eigen::VectorXd::Unit(11, i);
    const Eigen::VectorXd difference = (at(x + step).stacked_residuals() - at(x - step).stacked_residuals()) / 2e-3;
    EXPECT_LT((difference - jacobian.col(i)).norm(), 1e-3 * difference.norm()) << problem.variables()[i].name;
  }
}

TEST(Variables, FollowTheStudyAndTheLawsTable) {
  Study study = clean_samples(2);
  study.parameters[T_P].prior = Prior{29000, 1.2};
  study.terms["tau_a"] = {.min = 1e-5, .max = 1e-2, .per_sample = true};
  const FitProblem problem(study, {});
  const model::LawInfo& law = problem.law().info;
  ASSERT_EQ(problem.dimension(), 13);
  EXPECT_EQ(problem.variables()[0].prior, (Prior{29000, 1.2}));
  EXPECT_EQ(problem.variables()[1].prior, law[1].prior);
  const Variable& last = problem.variables().back();
  EXPECT_EQ(last.name, "tau_a");
  EXPECT_EQ(last.sample, "bar-2");
  EXPECT_EQ(last.neutral, 0);
  EXPECT_EQ(model::terms_of(problem.values_of(1, Eigen::VectorXd::Ones(13))), (Terms{{"tau_a", 1e-2}}));

  study.terms["tau_b"] = {};
  EXPECT_THROW(FitProblem(study, {}), InputError);
}

TEST(Variables, CanBelongToOneTestOfASample) {
  Study study = clean_samples(2);
  study.tests[1].sample = study.tests[0].sample;
  Settings settings = settings_of(study, model::tdt_info());
  settings[0].scope = Scope::test;
  const FitProblem problem(study, settings, {});
  ASSERT_EQ(problem.dimension(), 10);
  EXPECT_EQ(problem.variable_of(0, 0), 8);
  EXPECT_EQ(problem.variable_of(1, 0), 9);
}

TEST(FitProblem, AHeldOutSampleTakesTheMeanOfTheOthers) {
  Study study = clean_samples(3);
  study.tests[1].held_out = true;
  const FitProblem problem(study, {});
  ASSERT_EQ(problem.dimension(), 11);
  const Eigen::VectorXd x = Eigen::VectorXd::LinSpaced(11, 0, 1);
  const auto density = [&](std::size_t test) { return parameters_at(problem, test, x)[rho_i]; };
  EXPECT_NEAR(density(1) / std::sqrt(density(0) * density(2)), 1, 1e-12);

  study.tests[0].held_out = study.tests[2].held_out = true;
  EXPECT_THROW(FitProblem(study, {}), InputError);
}

TEST(Search, MoreStartsLeaveTheEarlierOnesAlone) {
  const Study study = with_noise(clean_bar(), 1);
  FitProblem few(with_starts(study, 2), {});
  FitProblem more(with_starts(study, 3), {});
  const SearchOutcome longer = search_with(more);
  EXPECT_EQ(pack(search_with(few).starts[1]), pack(longer.starts[1]));
  EXPECT_NE(pack(longer.starts[0]), pack(longer.starts[1]));
}

TEST(Search, BeginsAtTheUsersStart) {
  Study study = clean_bar();
  for (const ParameterInfo& info : parameter_table) study.parameters[info.id].start = paper_copper[info.id];
  FitProblem problem(study, {});
  EXPECT_NEAR(parameters_at(problem, 0, run_start(problem, 0).x)[K_rho] / paper_copper[K_rho], 1, 1e-3);
}

TEST(Search, TakesAStudyWithNothingFree) {
  const Study clean = clean_bar();
  Study study = with_starts(with_noise(clean, 1), 2);
  for (const ParameterInfo& info : parameter_table) {
    study.parameters[info.id].min = study.parameters[info.id].max = paper_copper[info.id];
  }
  FitProblem problem(study, {});
  const SearchOutcome outcome = search_with(problem);
  ASSERT_EQ(outcome.candidates.size(), 1);
  EXPECT_NEAR(outcome.candidates[0].cost / cost_of_truth(clean, study, {1}), 1, 1e-4);

  study.parameters[k1].min = study.parameters[k1].max = 1e5;
  FitProblem infeasible(study, {});
  EXPECT_TRUE(search_with(infeasible).candidates.empty());
  EXPECT_TRUE(infeasible.failure_at({}));
}

TEST(Search, FindsTheFeasibleSliverOfABox) {
  Study study = with_noise(clean_bar(), 1);
  study.tests[0].experiment.temperature = 1000;  // ν > 0 needs T_P above about 33,000 K.
  study.parameters[T_P] = {.min = 100, .max = 4e4};
  study.parameters[k1].max = 3e5;
  FitProblem problem(study, {});
  for (std::size_t id = 0; id < 4; ++id) EXPECT_TRUE(std::isfinite(run_start(problem, id).cost)) << id;
}

TEST(Search, UniaxialTestsLeaveTheBackStressAlone) {
  Experiment compression = paper_bar();
  compression.kind = TestKind::uniaxial;
  compression.program = {{.end = 0.5, .rate = 1e-3}};
  FitProblem problem(with_noise({.tests = {clean_test("compression", compression)}}, 1), {});
  EXPECT_NEAR(parameters_at(problem, 0, run_start(problem, 3).x)[k1] / paper_copper[k1], 1, 1e-12);
}

TEST(Search, RecoversTheCampaignAndManySamples) {
  for (const Study& clean : {clean_campaign(), clean_samples(8)}) {
    FitProblem problem(with_starts(with_noise(clean, 1), 4), {});
    const search::Minimum best = search_with(problem).candidates.at(0);
    EXPECT_TRUE(best.converged);
    EXPECT_LE(best.cost, cost_of_truth(clean, problem.study(), test_weights(problem.study().tests)));
    if (clean.name != "campaign") continue;
    EXPECT_NEAR(parameters_at(problem, 0, best.x)[T_P] / paper_copper[T_P], 1, 0.02);
    EXPECT_NEAR(parameters_at(problem, 0, best.x)[k1] / paper_copper[k1], 1, 0.05);
  }
}

TEST(Search, HopsToAValleyThatFewStartsFind) {
  if (!std::filesystem::exists(shared_folder() / "data")) GTEST_SKIP() << "../shared/data is absent";
  Study study =
      with_starts(input::read_study(shared_folder() / "data/rods-al6061.toml"), 6);  // One start in twelve finds it.
  for (study.search.seed = 1; study.search.seed <= 4; ++study.search.seed) {
    FitProblem problem(study, {});
    const auto points = static_cast<double>(study.tests[0].points.size());
    EXPECT_LT(std::sqrt(search_with(problem).candidates.at(0).cost / points), 1.01 * 0.06246);
  }
}

TEST(Search, CountsNoHopAsAStart) {
  if (!std::filesystem::exists(shared_folder() / "data")) GTEST_SKIP() << "../shared/data is absent";
  FitProblem problem(with_starts(input::read_study(shared_folder() / "data/rods-al6061.toml"), 4), {});
  const SearchOutcome outcome = search_with(problem);
  const double best = outcome.candidates.at(0).cost;
  ASSERT_GT(std::ranges::min(outcome.starts, {}, &search::Minimum::cost).cost, 1.01 * best);
  EXPECT_EQ(outcome.starts_reaching(best, problem.cost_floor()), 0);
}

TEST(Search, ReachesTheBestKnownFitsOfRealCurvesForTenSeeds) {
  if (!std::filesystem::exists(shared_folder() / "data")) GTEST_SKIP() << "../shared/data is absent";
  const std::vector<std::pair<std::string, double>> best_known{{"al6061-1", 0.04488},    {"al6061-2", 0.08803},
                                                               {"steel1018-1", 0.07079}, {"steel1018-2", 0.1974},
                                                               {"rods-al6061", 0.06246}, {"copper", 5.724e6}};
  for (const auto& [name, rms] : best_known) {
    Study study = input::read_study(shared_folder() / "data" / (name + ".toml"));
    for (study.search.seed = 1; study.search.seed <= 10; ++study.search.seed) {
      FitProblem problem(study, {});
      double target = 0;
      for (const std::size_t test : problem.fitted_tests())
        target += (1.01 * rms * problem.weights(test)).squaredNorm();
      int id = 0;  // A search keeps its best start, so the first that is good enough settles it.
      while (id < study.search.starts && run_start(problem, id).cost > target) ++id;
      if (id < study.search.starts) continue;
      EXPECT_LE(search_with(problem).candidates.at(0).cost, target) << name << ", seed " << study.search.seed;
    }
  }
}

}  // namespace
}  // namespace tdtfit::problem
