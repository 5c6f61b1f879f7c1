#include "tdtfit/fit.hpp"

#include <gtest/gtest.h>

#include "fit/pipeline.hpp"
#include "parallel/ledger.hpp"
#include "run/differences.hpp"
#include "store/result_json.hpp"
#include "support/scratch.hpp"
#include "support/synthetic.hpp"

namespace tdtfit::fit {
namespace {

/// A noisy synthetic curve, with two parameters free.
Study small_study(const Experiment& experiment = testing::paper_bar()) {
  Study study{.name = "small", .tests = {testing::clean_test("a", experiment, paper_copper, 30)}, .search = {3}};
  for (const ParameterInfo& info : parameter_table) {
    if (info.id == Parameter::K_rho || info.id == Parameter::s) continue;
    study.parameters[info.id] = {paper_copper[info.id], paper_copper[info.id]};
  }
  return testing::with_noise(study, 1);
}

std::vector<double> on_petsc(const tdtfit::Test& test, const Parameters& parameters, int nodes = 1000) {
  const auto solver = solver::make_solver({.kind = SolverKind::bdf, .nodes = nodes});
  return solver->solve(test.experiment, parameters, test.points)->response;
}

TEST(Fit, ReportsPetscsCurvesForFittedAndHeldOutTests) {
  Study study = small_study();
  Experiment hot = testing::paper_bar();
  hot.temperature = 400;
  study.tests.push_back(testing::clean_test("hot", hot, paper_copper, 20));
  study.tests[1].held_out = true;

  const Result result = fit_study(study, {.intervals = false});
  EXPECT_TRUE(result.complete);
  EXPECT_FALSE(result.assessed);
  EXPECT_LT(result.confirmation.value().difference, stated_accuracy);
  EXPECT_FALSE(result.confirmation->polished);
  for (std::size_t i = 0; i < 2; ++i) {
    EXPECT_EQ(result.tests[i].model, on_petsc(study.tests[i], result.tests[i].parameters));
    EXPECT_LT(testing::error_over_peak(result.tests[i].model, study.tests[i].measured), 0.02);
    EXPECT_EQ(result.tests[i].snapshots.size(), 4);
  }
}

TEST(Fit, PolishesOnPetscAndSaysSoIfTheSolversDiffer) {
  const int too_few_nodes = 12;
  const Study study = small_study(testing::paper_wire(25e-6));
  const Result result = fit_study(study, {.solver = {.nodes = too_few_nodes}, .intervals = false});
  EXPECT_TRUE(result.confirmation.value().polished);
  EXPECT_GT(result.confirmation->difference, stated_accuracy);
  EXPECT_NE(result.warnings.back().find("polished on PETSc"), std::string::npos);
  EXPECT_EQ(result.tests[0].model, on_petsc(study.tests[0], result.tests[0].parameters, too_few_nodes));

  const Result assessed = fit_study(study, {.solver = {.nodes = too_few_nodes}});
  EXPECT_EQ(assessed.tests[0].model, on_petsc(study.tests[0], assessed.tests[0].parameters, too_few_nodes));
}

TEST(Fit, FailsWithTheReasonIfNoStartHasASolution) {
  Study study = small_study();
  study.parameters[Parameter::T_P] = {1000, 1000};
  try {
    fit_study(study);
    FAIL() << "it found a fit";
  } catch (const std::runtime_error& error) {
    EXPECT_NE(std::string(error.what()).find("nu falls to zero"), std::string::npos) << error.what();
  }
}

/// Saves tasks in a ledger, and stops after every few.
class HaltingRunner final : public parallel::TaskRunner {
 public:
  explicit HaltingRunner(parallel::Ledger& ledger) : ledger_(ledger) {}

  std::vector<parallel::Numbers> run(const std::string& name, const std::vector<parallel::Numbers>& inputs,
                                     const parallel::Work& work) override {
    const parallel::Stage& stage = ledger_.open(name, inputs);
    // Backwards, so that a task which leans on the one before it gives other bits.
    for (std::size_t id = inputs.size(); id-- > 0;) {
      if (stage.outputs[id]) continue;
      if (ledger_.recorded() == 2) throw parallel::Stopped{};
      ledger_.record(id, work(id, inputs[id]));
    }
    std::vector<parallel::Numbers> outputs;
    for (const auto& output : stage.outputs) outputs.push_back(*output);
    return outputs;
  }

  void heartbeat() override {}

 private:
  parallel::Ledger& ledger_;
};

TEST(Fit, GivesTheSameBitsWhenStoppedInEveryStage) {
  const tdtfit::Run run{.study = small_study()};
  std::optional<Result> result;
  int stops = 0;
  for (parallel::Ledger ledger; !result; ledger = parallel::Ledger(ledger.stages())) {
    try {
      HaltingRunner runner(ledger);
      result = run_pipeline(run, runner, [](const Result& partial) { EXPECT_FALSE(partial.complete); });
    } catch (const parallel::Stopped&) {
      ASSERT_LT(++stops, 200);
    }
  }
  EXPECT_GT(stops, 3);
  EXPECT_EQ(store::encode_result(*result), store::encode_result(fit_study(run.study)));
}

TEST(Fit, AProgramCanStopContinueAndReadARun) {
  const testing::ScratchFolder scratch;
  FitOptions options{.intervals = false, .folder = scratch.path(), .max_seconds = 0};
  EXPECT_FALSE(fit_study(small_study(), options).complete);
  EXPECT_FALSE(read_run(scratch.path()).progress.finished);

  options.max_seconds.reset();
  const Result result = fit_study(small_study(), options);
  const tdtfit::Run run = read_run(scratch.path() / "checkpoint.h5");
  EXPECT_TRUE(run.progress.finished);
  EXPECT_EQ(run.study, small_study());
  EXPECT_EQ(store::encode_result(run.result.value()), store::encode_result(result));
}

TEST(Differences, AreNamedWithBothValues) {
  const tdtfit::Run saved{.study = small_study()};
  tdtfit::Run wanted = saved;
  wanted.study.name = "renamed";
  wanted.study.text = "# a new comment";
  wanted.study.search.starts = 99;
  wanted.study.tests[0].experiment.length *= 1 + 2e-16;
  EXPECT_TRUE(run::differences(saved, wanted).empty());

  wanted.study.search.seed = 2;
  wanted.study.parameters[Parameter::K] = {1, 2};
  wanted.study.tests[0].experiment.temperature = 300;
  wanted.study.tests[0].measured[4] *= 1 + 1e-9;
  const std::vector<std::string> found = run::differences(saved, wanted);
  ASSERT_EQ(found.size(), 4);
  EXPECT_EQ(found[0], "the seed was 1, and is now 2");
  EXPECT_EQ(found[1], "K was fixed at 379, and is now free from 1 to 2");
  EXPECT_EQ(found[2], "test 'a': temperature was 298 K, and is now 300 K");
  EXPECT_TRUE(found[3].starts_with("test 'a': data point 5 was "));
}

TEST(Differences, IncludeAllThatThePosteriorRestsOn) {
  tdtfit::Run saved{.study = small_study()};
  saved.study.carried_prior = {"here", {"s"}, {-4}, {1}};
  saved.study.tests[0].notes = {"a correction by version 0.1"};
  tdtfit::Run wanted = saved;
  wanted.study.sampling.draws = 7;
  wanted.study.carried_prior->source = "moved";
  wanted.study.tests[0].rig.load_zero = 1;
  wanted.study.tests[0].experiment.density = 8960;
  EXPECT_TRUE(run::differences(saved, wanted).empty());

  saved.study.tests[0].rig.load_zero = 2;
  wanted.study.parameters[Parameter::s].prior = {0.02, 3};
  wanted.study.terms["tau_a"] = {1e-4, 1e-3};
  wanted.study.scatter = 0.02;
  wanted.study.carried_prior.reset();
  wanted.study.tests[0].experiment.adiabatic = true;
  const std::vector<std::string> found = run::differences(saved, wanted);
  ASSERT_EQ(found.size(), 6);
  EXPECT_EQ(found[0], "the prior of s was the default, and is now 0.02 with the factor 3");
  EXPECT_EQ(found[1], "the list of optional terms was none, and is now tau_a");
  EXPECT_EQ(found[2], "the specimens' scatter was estimated, and is now 2 %");
  EXPECT_EQ(found[3], "the carried prior was from here, and is now none");
  EXPECT_EQ(found[4], "test 'a': adiabatic was false, and is now true");
  EXPECT_TRUE(found[5].starts_with("test 'a': the uncertainty of the corrections was 2 in load"));
}

}  // namespace
}  // namespace tdtfit::fit
