// Uses every name of the API of version 0.1. Never adapt it: it must build and pass against every later version.
//
//   user_program tests/fixtures/format-1 EMPTY_FOLDER

#include <algorithm>
#include <cmath>
#include <iostream>
#include <tdtfit/errors.hpp>
#include <tdtfit/experiment.hpp>
#include <tdtfit/fit.hpp>
#include <tdtfit/parameters.hpp>
#include <tdtfit/result.hpp>
#include <tdtfit/run.hpp>
#include <tdtfit/simulate.hpp>
#include <tdtfit/solution.hpp>
#include <tdtfit/study.hpp>
#include <tdtfit/tdtfit.hpp>
#include <tdtfit/version.hpp>

using namespace tdtfit;
namespace fs = std::filesystem;

#define EXPECT(claim) ((claim) ? void() : throw std::logic_error("line " + std::to_string(__LINE__) + ": " #claim))

namespace {

bool near(double value, double expected, double tolerance) { return std::abs(value / expected - 1) < tolerance; }

// A program may take the address of a function, so none of these gains an overload or a parameter.
const auto load = &load_study;
const auto predict = &simulate;
const auto fit = &fit_study;
const auto read_back = &read_run;
const auto about = &version;
static_assert(std::is_invocable_r_v<Result, decltype(fit), const Study&, const FitOptions&>);
static_assert(std::is_base_of_v<std::runtime_error, InputError>);

static_assert(parameter_count == 9 && sizeof(Parameters) == 9 * sizeof(double));
static_assert(find_parameter("chi_i") == Parameter::chi_i && !find_parameter("chi"));
static_assert(parameter_table[Parameter::T_P].unit == "K" && paper_copper[Parameter::K_rho] == 49.2);
static_assert(default_parameter_settings()[Parameter::s].max == parameter_table[Parameter::s].max);
static_assert(name_of(Status::fixed) == "fixed" && name_of(Status::determined) == "determined");
static_assert(name_of(Status::lower_limit) == "lower-limit" && name_of(Status::upper_limit) == "upper-limit");
static_assert(name_of(Status::undetermined) == "undetermined");

const Experiment bar{TestKind::torsion, 48e9, 0.255e-9, 298,
                     6.35e-3,           0,    17.6e-3,  {Segment{73.35 * degree, 0.25 * degree}}};

void use_parameters() {
  using enum Parameter;
  const std::vector<Parameter> order{T_P, s, chi0, K_rho, K, k0, k1, rho_i, chi_i};
  PerParameter<int> places;
  int place = 0;
  for (const ParameterInfo& info : parameter_table) {
    EXPECT(info.id == order.at(place) && find_parameter(info.name) == info.id && !info.meaning.empty());
    EXPECT(info.min < paper_copper[info.id] && paper_copper[info.id] < info.max);
    places[info.id] = place++;
  }
  EXPECT(places.items.back() == 8 && std::is_sorted(places.begin(), places.end()));
  EXPECT((Parameters{{28911, 0.0156, 0.243, 49.2, 379, 4.31e-7, 1.79e8, 6e-5, 0.178}} == paper_copper));
}

void use_simulate() {
  const std::vector<LoadPoint> points{{0, bar.program[0].end}, {.segment = 0, .load = 10 * degree}};
  const Outcome<Solution> outcome = predict(bar, paper_copper, points, {}, {.derivatives = true, .fields = true});
  EXPECT(outcome && near(outcome->response[0], 31.363, 1e-4));
  EXPECT(outcome->derivatives.size() == 2 && outcome->derivatives[0][Parameter::s] > 0);
  const RadialFields& fields = (*outcome).fields.at(1);
  for (const auto* field :
       {&fields.tau, &fields.tau_Y, &fields.tau_B, &fields.beta, &fields.rho, &fields.rho_g, &fields.chi}) {
    EXPECT(!field->empty() && field->size() == fields.radius.size());
  }
  for (const SolverKind kind : {SolverKind::fast, SolverKind::bdf, SolverKind::arkimex}) {
    const SolverOptions options{kind, Scheme::graded, 50, stated_accuracy};
    EXPECT(near(simulate(bar, paper_copper, points, options)->response[0], 31.363, 0.01));
  }
  EXPECT(near(simulate(bar, paper_copper, points, {.scheme = Scheme::paper})->response[0], 31.363, 0.01));

  const Experiment pulled{.kind = TestKind::uniaxial,
                          .shear_modulus = 48e9,
                          .burgers_vector = 0.255e-9,
                          .temperature = 473,
                          .program = {{.end = 0.3, .rate = 2000}}};
  const LoadPoint elastic[] = {{0, 6e-5}};
  EXPECT(near(simulate(pulled, paper_copper, elastic, {}, Extras{})->response[0], 8.64e6, 1e-4));

  Parameters ill_posed = paper_copper;
  ill_posed[Parameter::k1] = 1;
  const auto none = simulate(bar, ill_posed, points);
  const Failure& failure = none.failure();
  EXPECT(!none && failure.kind == Failure::Kind::infeasible && !failure.message.empty());
  EXPECT(!Outcome<int>(Failure{Failure::Kind::unstable, ""}) &&
         !Outcome<int>(Failure{Failure::Kind::not_converged, ""}));
}

void use_result(const Result& result, const Study& study) {
  EXPECT(result.complete && result.assessed && result.cost > 0 && result.solver == SolverKind::fast);
  EXPECT(result.starts == study.search.starts && result.starts_at_best > 0 &&
         std::ranges::is_sorted(result.start_costs));
  const Confirmation& confirmation = result.confirmation.value();
  EXPECT(confirmation.solver == SolverKind::bdf && confirmation.nodes == 1000 && !confirmation.polished);
  EXPECT(confirmation.difference < stated_accuracy);
  EXPECT(result.free_parameters == 2 && result.determined_combinations > 0 && !result.conclusion.empty());
  EXPECT(result.trade_offs.size() + result.warnings.size() < 20);

  EXPECT(result.parameters.size() == parameter_count);
  const ParameterResult& s = result.parameters[1];
  const Estimate& estimate = s.estimate;
  EXPECT(s.parameter == Parameter::s && !s.sample && !s.on_bound && s.min == 0.005 && s.max == 0.05);
  EXPECT(estimate.status == Status::determined && estimate.note.empty() && near(estimate.value, 0.0156, 0.05));
  EXPECT(estimate.lower < estimate.value && estimate.value < estimate.upper);
  EXPECT(std::ranges::is_sorted(s.profile, {}, &ProfilePoint::value) && s.profile.at(0).rise > 0);

  const auto flow = std::ranges::find(result.derived, "flow_stress", &DerivedResult::name);
  EXPECT(flow != result.derived.end() && flow->test == "bar" && flow->strain > 0 && flow->strain_rate > 0);
  EXPECT(flow->estimate.value > 0);

  const TestResult& test = result.tests.at(0);
  EXPECT(test.name == "bar" && test.sample == "synthetic" && !test.held_out && result.tests.at(1).held_out);
  EXPECT(test.points == study.tests[0].points.size() && test.model.size() == test.points && test.rms > 0);
  EXPECT(test.parameters[Parameter::s] == estimate.value);
  const Curve& curve = test.curve;
  EXPECT(curve.points.size() == curve.response.size() && curve.lower.at(5) < curve.upper.at(5));
  const NoiseEstimate& noise = test.noise.value();
  EXPECT(noise.constant + noise.proportional > 0 && noise.correlation < 1 && !noise.systematic);
  const Snapshot& snapshot = test.snapshots.at(0);
  EXPECT(snapshot.point.load > 0 && !snapshot.fields.tau.empty());
}

void use_fit(const fs::path& fixtures, const fs::path& folder) {
  Study study = load(fixtures / "study.toml");
  const Test& test = study.tests.at(0);
  EXPECT(study.name == "study" && !study.text.empty() && (study.search == SearchSettings{8, 1}));
  EXPECT(test.name == "bar" && test.sample == "synthetic" && !test.held_out && !test.noise && test.averaged.empty());
  EXPECT(test.measured.size() == test.points.size() && test.notes.size() + test.warnings.size() < 5);
  EXPECT(test.experiment.inner_radius == 0 && near(test.experiment.radius * test.experiment.length, 1.1176e-4, 1e-9));
  EXPECT(study.parameters[Parameter::K].fixed() && study.parameters[Parameter::s].start == 0.02);
  study.parameters[Parameter::K_rho] = ParameterSetting{10, 300, std::nullopt, false};
  study.search = {.starts = 3, .seed = 2};

  FitOptions options{{}, true, folder, false, 0.0};
  EXPECT(!fit(study, options).complete && !read_back(folder).progress.finished);
  options = {.solver = {}, .intervals = true, .folder = folder, .overwrite = true, .max_seconds = std::nullopt};
  const Result result = fit_study(study, options);
  use_result(result, study);

  const Run run = read_run(folder);
  const Progress& progress = run.progress;
  EXPECT(run.study == study && run.solver == SolverOptions{} && run.intervals && run.petsc_options.empty());
  EXPECT(run.result->cost == result.cost && run.result->parameters == result.parameters && run.warnings.empty());
  EXPECT(progress.finished && !progress.stage.empty() && progress.stage_done == progress.stage_tasks);
  EXPECT(progress.saved_tasks > 3 && progress.seconds > 0 && progress.seconds_left.value_or(0) == 0);
  EXPECT(run.version == about().number);

  const Run stored = read_run(fixtures / "finished.h5");
  use_result(stored.result.value(), stored.study);
}

void use_own_data() {
  Test test{"mine", "a", bar, {}, {}, {}, 0.1, false, {}, {}};
  for (int i = 1; i <= 10; ++i) test.points.push_back({0, 7 * i * degree});
  test.measured = simulate(bar, paper_copper, test.points)->response;
  Study study{"own", "", default_parameter_settings(), {test}, {2, 1}};
  for (const ParameterInfo& info : parameter_table) {
    if (info.id != Parameter::s) study.parameters[info.id] = {paper_copper[info.id], paper_copper[info.id]};
  }
  EXPECT(near(fit_study(study, {.intervals = false}).tests[0].parameters[Parameter::s], 0.0156, 1e-3));
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) throw InputError("usage: user_program FIXTURES FOLDER");
  use_parameters();
  use_simulate();
  use_fit(argv[1], argv[2]);
  use_own_data();

  const Version built = version();
  const Version::Library& library = built.libraries.at(0);
  EXPECT(!built.commit.empty() && !built.compiler.empty() && !built.simd_target.empty());
  EXPECT(!library.name.empty() && !library.version.empty());
  try {
    load_study("absent.toml");
  } catch (const InputError& error) {
    std::cout << "All is as it was: " << error.what() << '\n';
    return 0;
  }
  return 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
