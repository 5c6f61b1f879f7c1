#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <limits>

#include "api/small_study.hpp"
#include "support/scratch.hpp"
#include "support/specimens.hpp"
#include "tdtfit/tdtfit.hpp"

namespace tdtfit::testing {
namespace {

constexpr double nan = std::numeric_limits<double>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();

void expect_refusal(const std::string& field, const std::function<void()>& call) {
  try {
    call();
    ADD_FAILURE() << "a bad " << field << " was accepted";
  } catch (const InputError& error) {
    EXPECT_TRUE(std::string(error.what()).starts_with(field)) << field << " is not named by: " << error.what();
  }
}

CarriedPrior sound_prior() { return {"a run", {"s", "K_rho"}, {-4, 4}, {1, 0.5, 0.5, 1}}; }

TEST(Checks, NameTheFieldOfABadStudyBeforeAnythingIsWritten) {
  using enum Parameter;
  const std::vector<std::pair<std::string, std::function<void(Study&)>>> faults = {
      {"parameters[s].min", [](Study& it) { std::swap(it.parameters[s].min, it.parameters[s].max); }},
      {"parameters[K].min",
       [](Study& it) {
         it.parameters[K] = {0, 0};
       }},
      {"parameters[s].max", [](Study& it) { it.parameters[s].max = infinity; }},
      {"parameters[s].start", [](Study& it) { it.parameters[s].start = -0.01; }},
      {"parameters[s].prior.median",
       [](Study& it) {
         it.parameters[s].prior = {nan, 2};
       }},
      {"parameters[s].prior.factor",
       [](Study& it) {
         it.parameters[s].prior = {0.01, 1};
       }},
      {"terms has \"tau_A\"",
       [](Study& it) {
         it.terms["tau_A"] = {1e-4, 1e-3};
       }},
      {"terms has \"T_P\"",
       [](Study& it) {
         it.terms["T_P"] = {1e4, 1e5};
       }},
      {"terms[tau_a].min",
       [](Study& it) {
         it.terms["tau_a"] = {0, 1e-3};
       }},
      {"search.starts", [](Study& it) { it.search.starts = -3; }},
      {"sampling.draws", [](Study& it) { it.sampling.draws = -1; }},
      {"scatter", [](Study& it) { it.scatter = 2; }},
      {"scatter", [](Study& it) { it.scatter = nan; }},
      {"tests[0].measured[3]", [](Study& it) { it.tests[0].measured[3] = nan; }},
      {"tests[1].measured has", [](Study& it) { it.tests[1].measured.pop_back(); }},
      {"tests[0].averaged has",
       [](Study& it) {
         it.tests[0].averaged = {1, 2};
       }},
      {"tests[0].averaged[0]", [](Study& it) { it.tests[0].averaged.assign(it.tests[0].points.size(), 0); }},
      {"tests[0].noise", [](Study& it) { it.tests[0].noise = 0; }},
      {"tests[0].points[2].load", [](Study& it) { it.tests[0].points[2].load = nan; }},
      {"tests[0].points[2].segment", [](Study& it) { it.tests[0].points[2].segment = 1; }},
      {"tests[0].points:", [](Study& it) { it.tests[0].points[2].load = -1; }},
      {"tests[0].rig.load_zero", [](Study& it) { it.tests[0].rig.load_zero = -1; }},
      {"tests[0].rig.response_zero", [](Study& it) { it.tests[0].rig.response_zero = nan; }},
      {"tests[0].rig.compliance", [](Study& it) { it.tests[0].rig.compliance = infinity; }},
      {"tests[1].experiment.temperature", [](Study& it) { it.tests[1].experiment.temperature = -20; }},
      {"carried_prior.names is", [](Study& it) { it.carried_prior = {.source = "a run"}; }},
      {"carried_prior.names has \"S\"", [](Study& it) { it.carried_prior.emplace(sound_prior()).names[0] = "S"; }},
      {"carried_prior.names has s", [](Study& it) { it.carried_prior.emplace(sound_prior()).names[1] = "s"; }},
      {"carried_prior.mean has", [](Study& it) { it.carried_prior.emplace(sound_prior()).mean = {1}; }},
      {"carried_prior.covariance has", [](Study& it) { it.carried_prior.emplace(sound_prior()).covariance = {1}; }},
      {"carried_prior.covariance must", [](Study& it) { it.carried_prior.emplace(sound_prior()).covariance[1] = 0; }},
      {"carried_prior.covariance must", [](Study& it) { it.carried_prior.emplace(sound_prior()).covariance[0] = 0.1; }},
  };
  const ScratchFolder scratch;
  for (const auto& [field, spoil] : faults) {
    Study study = small_study();
    spoil(study);
    expect_refusal("study." + field, [&] { fit_study(study, {.folder = scratch.path() / "run"}); });
    expect_refusal("study." + field, [&] { simulate_study(study); });
  }
  EXPECT_TRUE(std::filesystem::is_empty(scratch.path()));

  Study sound = small_study();
  sound.carried_prior = sound_prior();
  sound.scatter = 0;
  sound.parameters[s].start = 1;
  EXPECT_NO_THROW(check_fit(sound));
}

TEST(Checks, NameTheFieldOfABadExperiment) {
  const std::vector<std::pair<std::string, std::function<void(Experiment&)>>> faults = {
      {"kind", [](Experiment& it) { it.kind = static_cast<TestKind>(7); }},
      {"shear_modulus", [](Experiment& it) { it.shear_modulus = 0; }},
      {"burgers_vector", [](Experiment& it) { it.burgers_vector = nan; }},
      {"radius", [](Experiment& it) { it.radius = -1; }},
      {"inner_radius", [](Experiment& it) { it.inner_radius = it.radius; }},
      {"length", [](Experiment& it) { it.length = infinity; }},
      {"program is", [](Experiment& it) { it.program.clear(); }},
      {"program[0].rate", [](Experiment& it) { it.program[0].rate = -1; }},
      {"program[0].end",
       [](Experiment& it) {
         it.program = {{infinity, 1}, {1, 1}};
       }},
      {"density", [](Experiment& it) { it.adiabatic = true; }},
      {"specific_heat", [](Experiment& it) { it.specific_heat = -1; }},
  };
  for (const auto& [field, spoil] : faults) {
    Experiment bar = paper_bar();
    spoil(bar);
    expect_refusal("experiment." + field, [&] { (void)simulate(bar, paper_copper, {}); });
  }
}

TEST(Checks, NameABadOption) {
  const Study study = small_study();
  expect_refusal("options.solver.nodes", [&] { fit_study(study, {.solver = {.nodes = 0}}); });
  expect_refusal("options.solver.accuracy", [&] { fit_study(study, {.solver = {.accuracy = 0}}); });
  expect_refusal("options.max_seconds", [&] { fit_study(study, {.max_seconds = nan}); });
  expect_refusal("options.starts", [&] { resume_fit("absent", {.starts = 0}); });
  expect_refusal("options.points", [&] { simulate_study(study, {.points = 0}); });
  expect_refusal("options.kind", [&] { (void)simulate(paper_bar(), paper_copper, {}, {static_cast<SolverKind>(9)}); });
  expect_refusal("terms has \"tau\"", [&] { (void)simulate_with_terms(paper_bar(), paper_copper, {{"tau", 1}}, {}); });
  expect_refusal("terms[tau_a]", [&] { (void)simulate_with_terms(paper_bar(), paper_copper, {{"tau_a", -1}}, {}); });
  expect_refusal("options has \"--radios\"", [&] { inspect_file("bar.csv", {{"--radios", "1 mm"}}); });
}

TEST(Checks, NameTheFieldOfABadRun) {
  tdtfit::Run run = read_run(source_folder() / "tests/fixtures/format-1/finished.h5");
  expect_refusal("options.limits.rate.max", [&] { suggest_tests(run, {.limits = {.rate = {.max = -1}}}); });
  run.result->tests[0].model.pop_back();
  expect_refusal("run.result.tests[0].model", [&] { documents_of(run); });
  run.result->tests.pop_back();
  expect_refusal("run.result.tests has", [&] { compare_runs({run, run}); });
}

}  // namespace
}  // namespace tdtfit::testing
