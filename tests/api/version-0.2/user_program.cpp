// Uses what version 0.2 added to the API, and opens what it stored. Never adapt it: it must build and pass against
// every later version. It checks fields and behaviour, and no value that a better statistical model could change.
//
//   user_program tests/fixtures/version-0.2 EMPTY_FOLDER

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>
#include <iterator>
#include <tdtfit/compare.hpp>
#include <tdtfit/documents.hpp>
#include <tdtfit/export.hpp>
#include <tdtfit/inspect.hpp>
#include <tdtfit/job.hpp>
#include <tdtfit/law.hpp>
#include <tdtfit/objectives.hpp>
#include <tdtfit/suggest.hpp>
#include <tdtfit/tdtfit.hpp>
#include <tdtfit/validate.hpp>

using namespace tdtfit;
namespace fs = std::filesystem;

#define EXPECT(claim) ((claim) ? void() : throw std::logic_error("line " + std::to_string(__LINE__) + ": " #claim))

namespace {

// A program may take the address of a function, so none of these gains an overload.
template <auto... functions>
constexpr bool have_addresses = sizeof...(functions) > 0;
static_assert(
    have_addresses<&check_fit, &compare_runs, &data_options, &describe_parameters, &documents_of, &draft_study,
                   &export_run, &inspect_file, &is_first_rank, &load_study_or_data, &parse_scatter, &points_csv,
                   &read_status, &resume_fit, &run_fit, &run_folder, &simulate_study, &simulate_with_terms,
                   &simulations_csv, &suggest_tests, &summary_of, &test_to_model_on, &validate_runs, &write_report>);
static_assert(std::is_base_of_v<std::runtime_error, Interrupted>);
static_assert(name_of(Quality::good) == "good" && name_of(Quality::fair) == "fair" && name_of(Quality::poor) == "poor");
static_assert(most_starts >= 1'000'000 && most_draws >= 1'000'000 && most_points >= 100'000);

bool near(double value, double expected, double tolerance) { return std::abs(value / expected - 1) < tolerance; }

bool has(const std::string& text, std::string_view part) { return text.find(part) != std::string::npos; }

std::string text_of(const fs::path& file) {
  std::ifstream stream(file);
  return {std::istreambuf_iterator<char>(stream), {}};
}

template <class Error>
bool throws(const auto& call) {
  try {
    call();
  } catch (const Error&) {
    return true;
  }
  return false;
}

void use_files(const fs::path& stored) {
  const std::vector<DataOption> known = data_options();
  const auto radius = std::ranges::find(known, "--radius", &DataOption::flag);
  EXPECT(radius != known.end() && !radius->help.empty() && !radius->is_switch);
  const DataOptions options{{"--radius", "6.35 mm"},  {"--length", "17.6 mm"},    {"--rate", "0.25 deg/s"},
                            {"--material", "copper"}, {"--temperature", "298 K"}, {"--noise", std::nullopt}};
  const fs::path file = stored / "strong-bar.csv";
  const Study study = load_study_or_data(file, options);
  EXPECT(study.tests.size() == 1 && study.tests[0].fitted() && near(study.tests[0].experiment.radius, 6.35e-3, 1e-9));
  EXPECT(!study.scatter && !study.carried_prior && study.terms.empty() && study.sampling == SamplingSettings{});
  const RigUncertainty rig = study.tests[0].rig;
  EXPECT(rig.load_zero >= 0 && rig.response_zero >= 0 && rig.compliance >= 0);

  const InspectedTest inspected = inspect_file(file, options).at(0);
  EXPECT(inspected.test.measured == study.tests[0].measured && inspected.as_read.points.size() == 30);
  EXPECT(!inspected.description.empty() && has(draft_study(file, options), "[[test]]"));
  EXPECT(has(points_csv(study.tests), "twist_deg") && near(parse_scatter("2%"), 0.02, 1e-9));
}

void use_terms(const fs::path& stored) {
  const std::vector<ParameterDescription> all = describe_parameters();
  const auto term = std::ranges::find(all, "tau_a", &ParameterDescription::name);
  EXPECT(all.at(0).name == "T_P" && all[0].unit == "K" && !all[0].meaning.empty() && !all[0].optional);
  EXPECT(term != all.end() && term->optional && term->min < term->prior.median && term->prior.median < term->max);

  Experiment bar = load_study(stored / "first.toml").tests[0].experiment;
  const std::vector<LoadPoint> end{{0, bar.program[0].end}};
  const double plain = simulate(bar, paper_copper, end)->response[0];
  EXPECT(simulate_with_terms(bar, paper_copper, Terms{{"tau_a", 2e7}}, end)->response[0] > plain);
  bar.adiabatic = true;
  bar.density = 8960;
  bar.specific_heat = 385;
  const Outcome<Solution> heated = simulate(bar, paper_copper, end, {}, {.fields = true});
  EXPECT(heated->response[0] < plain && heated->fields[0].temperature.back() > bar.temperature);
}

void check_assessed(const Run& run) {
  const Result& result = run.result.value();
  EXPECT(run.progress.finished && result.complete && result.assessed && result.quality == Quality::good);
  const Sampling sampling = result.sampling.value();
  EXPECT(sampling.draws >= run.study.sampling.draws && sampling.effective > 0 && sampling.r_hat > 0.9);
  const Draws& draws = result.draws;
  EXPECT(draws.chains > 1 && std::ssize(draws) == sampling.draws && draws.names.at(0) == Draws::name_of("s", {}));
  EXPECT(draws.value(1, 0) == draws.values.at(draws.names.size()));
  EXPECT(draws.log_scales.size() == draws.size() * draws.scale_names.size());
  const SpecimenScatter specimens = result.specimens.value();
  EXPECT(specimens.lower <= specimens.scatter && specimens.scatter <= specimens.upper && specimens.from_data >= 0);
  EXPECT(specimens.stated == run.study.scatter.has_value());

  EXPECT(result.all_parameters().size() == 9 + result.terms.size());
  const ParameterResult& row = result.parameters.at(3);
  const Marginal posterior = row.posterior.value();
  EXPECT(row.name == "K_rho" && row.plausible > row.min && (row.prior == Prior{50, 3}) && !row.prior_carried);
  EXPECT(posterior.lower < posterior.median && posterior.median < posterior.upper && posterior.from_data <= 1);
  const TestResult& test = result.tests.at(0);
  EXPECT(test.quality == Quality::good && test.terms.empty() && test.noise.value().misfit >= 0);
  EXPECT(test.plausible.value().strength > 0 && test.plausible->scaled_rms <= 1.001 * test.plausible->rms);
  EXPECT(test.curve.plausible.size() == test.curve.points.size() && test.curve.lower.back() < test.curve.upper.back());
  EXPECT(result.derived.at(0).strain_rate > 0);
}

void use_stored_runs(const fs::path& work) {
  const Run run = read_run(work / "first");
  check_assessed(run);
  EXPECT(run.result->sampling->converged && run.version == "0.2.0" && run.folder == work / "first");
  EXPECT(!read_run(work / "second").result->sampling->converged &&
         read_run(work / "poor").result->quality == Quality::poor);
  const Documents documents = documents_of(run);
  EXPECT(documents.summary == summary_of(run) && has(documents.json, "\"posterior\"") && has(documents.html, "<html"));
  EXPECT(documents.csv.starts_with("test,segment,twist_deg,strain,measured,model,residual,unit,held_out,complete"));
  const WrittenReport report = write_report(work / "first");
  EXPECT(text_of(report.file) == documents.html && report.summary == documents.summary);
  EXPECT(run_folder(work / "first/checkpoint.h5") == work / "first");

  const RunStatus stopped = read_status(work / "stopped-run");
  EXPECT(stopped.command == "fit" && !stopped.holder && !stopped.run.progress.finished);
  EXPECT(!stopped.run.result.value().complete && has(stopped.documents.json, "stopped"));
  const Run resumed = resume_fit(work / "stopped-run");
  check_assessed(resumed);
  EXPECT(resumed.result->starts == 40 && near(resumed.result->cost, run.result->cost, 0.01));
}

void use_jobs(const fs::path& stored, const fs::path& folder) {
  Study study = load_study(stored / "first.toml");
  study.scatter = 0.01;
  study.sampling.draws = 100;
  int lines = 0;
  FitOptions options{.intervals = false, .folder = folder};
  options.control = {.all_ranks = false,
                     .progress_bar = false,
                     .listener = [&](Severity severity, const std::string&) { lines += severity == Severity::info; },
                     .stop_requested = [] { return true; }};
  check_fit(study, options);
  EXPECT(!fs::exists(folder) && throws<Interrupted>([&] { run_fit([&] { return study; }, options); }) && lines > 0);
  EXPECT(!resume_fit(folder).result.value().assessed && is_first_rank());
  try {
    resume_fit(folder, {.starts = 3, .draws = 200, .intervals = true, .max_seconds = 0});
    EXPECT(false);
  } catch (const Interrupted& stop) {
    EXPECT(stop.run() != nullptr && !stop.run()->progress.finished && !read_status(folder).run.progress.finished);
  }
  const Run extended = resume_fit(folder);
  check_assessed(extended);
  EXPECT(extended.result->starts == 3 && extended.study.sampling.draws == 200);
  EXPECT(text_of(folder / "result.json") == documents_of(extended).json);
  EXPECT(throws<InputError>([&] { resume_fit(folder, {.draws = 100}); }));
  study.search.seed = 2;
  EXPECT(throws<InputError>([&] { check_fit(study, options); }));
}

void use_predictions(const fs::path& work) {
  const Run run = read_run(work / "first");
  const std::vector<Simulation> simulations = simulate_study(run.study, {.tests = {"hot"},
                                                                         .points = 10,
                                                                         .from = run,
                                                                         .sample = "bar",
                                                                         .plausible = true,
                                                                         .band = true,
                                                                         .solver = {.nodes = 20},
                                                                         .fields = true,
                                                                         .fields_file = work / "fields.h5"});
  const Simulation& hot = simulations.at(0);
  EXPECT(hot.name == "hot" && hot.sample == "hot" && hot.experiment.temperature == 450 && hot.terms.empty());
  EXPECT(near(hot.parameters[Parameter::K_rho], run.result->parameters[3].plausible.value(), 1e-9));
  EXPECT(hot.points.size() == 10 && hot.solution.fields.size() == 10 && fs::exists(work / "fields.h5"));
  EXPECT(hot.lower.back() < hot.upper.back() && has(simulations_csv(simulations), "lower_Nm,upper_Nm"));

  bool warned = false;
  const std::string card =
      export_run(work / "first",
                 {.format = ExportFormat::abaqus,
                  .temperatures = {298, 500},
                  .rates = {0.01},
                  .max_strain = 0.1,
                  .sample = "bar",
                  .plausible = true,
                  .name = "Cu",
                  .poisson = 0.33,
                  .stress_unit = StressUnit::MPa,
                  .listener = [&](Severity severity, const std::string&) { warned |= severity == Severity::warning; }});
  EXPECT(warned && has(card, "\n*MATERIAL, NAME=Cu\n") && has(card, "\n*ELASTIC\n") && has(card, "\n*PLASTIC\n"));
  EXPECT(export_run(run).starts_with(
      "temperature_K,strain_rate_per_s,plastic_strain,stress_Pa,lower_Pa,upper_Pa,extrapolated"));

  const Advice advice =
      suggest_tests(run, {.like = "hot", .limits = {.temperature = {300, 460}, .radius = {.min = 5e-3}}});
  EXPECT(advice.like == test_to_model_on(run.study, "hot") && advice.limits.temperature.max == 460);
  EXPECT(advice.designs > 0 && advice.parameter_sets > 0 && has(advice.documents.summary, "[[test]]"));
  const Suggestion& best = advice.suggestions.at(0);
  EXPECT(best.gain >= 1 && best.design.experiment.radius >= 5e-3 && best.design.changes.size() == Design::change_count);
  const Forecast& forecast = best.forecasts.at(0);
  EXPECT(!best.test.measured.empty() && forecast.name == "s" && !forecast.sample && forecast.status != Status::fixed);
  EXPECT(forecast.width_lucky <= forecast.width && forecast.width <= forecast.width_poor && forecast.width_now > 1);
  EXPECT(forecast.narrows || !forecast.promised);
}

void use_comparisons(const fs::path& work) {
  const RunStatus stored = read_status(work / "comparison");
  EXPECT(stored.command == "compare" && stored.run.progress.finished && stored.run.progress.saved_tasks > 0);
  EXPECT(throws<InputError>([&] { read_run(work / "comparison"); }));
  const fs::path folder = work / "stopped-comparison";
  EXPECT(!read_status(folder).run.progress.finished);
  const Comparison comparison = compare_runs({work / "first", read_run(work / "second")}, {.folder = folder});
  EXPECT(read_status(folder).run.progress.finished && text_of(folder / "comparison.json") == comparison.documents.json);
  EXPECT(text_of(folder / "comparison.csv") == comparison.documents.csv && has(comparison.documents.html, "<html"));
  EXPECT(comparison.names.at(1) == "second" && comparison.groups.size() == 2 && !comparison.warnings.empty());
  const SampleScatter& scatter = comparison.scatters.at(0);
  EXPECT(scatter.basis != SampleScatter::Basis::stated && scatter.specimens == 2 && scatter.lower <= scatter.upper);

  // The second sample is 40 % stronger.
  const PairComparison& pair = comparison.pairs.at(0);
  EXPECT(pair.a == 0 && pair.b == 1 && pair.different() && pair.verdict != Verdict::same && !pair.other_metal);
  EXPECT(pair.strength.excludes_one() && near(pair.strength.ratio, 1.4, 0.1) && pair.strength_p < 0.05);
  EXPECT(pair.shape_p >= 0 && pair.one_set.p_value < 0.05 && pair.one_set.unadjusted_p <= pair.one_set.p_value);
  EXPECT(pair.allowed_changes.empty() && comparison.predictions.at(0).at(0) < comparison.predictions[0].at(1));
  for (const Explanation& explanation : pair.explanations) EXPECT(!explanation.ratios.at(0).name.empty());
  const auto s = std::ranges::find(comparison.quantities, "s", &ComparedQuantity::name);
  EXPECT(s != comparison.quantities.end() && s->is_parameter && !s->strain && s->entries.at(1).run == 1);
  EXPECT(s->entries[1].estimate.value > s->entries[0].estimate.value && s->entries[0].posterior);
  for (const Difference& difference : s->differences) EXPECT(difference.lower < difference.upper && difference.ratio);
}

void use_validations(const fs::path& work) {
  const RunStatus stored = read_status(work / "validation");
  EXPECT(stored.command == "validate" && stored.run.progress.finished && stored.run.progress.saved_tasks == 2);
  const fs::path folder = work / "stopped-validation";
  EXPECT(!read_status(folder).run.progress.finished);
  const Validation validation = validate_runs({work / "first"}, {.folder = folder});
  EXPECT(read_status(folder).run.progress.finished && text_of(folder / "validation.json") == validation.documents.json);
  const RunValidation& run = validation.runs.at(0);
  EXPECT(run.name == "first" && run.rank == 1 && run.standing == Standing::best && !validation.ranked_by_relative_rms);
  EXPECT(run.fitted_rms > 0 && run.rms > 0 && run.median_rms > 0 && run.relative_rms < 0.1 && run.half_width > 0);
  const LeftOutTest& test = run.tests.at(1);
  EXPECT(test.name == "hot" && test.rms > 0 && test.median_rms > 0 && test.fitted_rms > 0 && test.half_width > 0);
  EXPECT(test.coverage <= 1 && run.coverage <= 1 && test.predicted.size() == 30 &&
         test.lower.back() < test.upper.back());
  EXPECT(throws<InputError>([&] { validate_runs({work / "poor"}); }));
}

void use_objectives(const fs::path& work) {
  const Run run = read_run(work / "first");
  LeastSquares problem(run.study);
  const LeastSquares::Variable& first = problem.variables().at(0);
  EXPECT(first.name == "s" && first.lowest < first.start && first.start < first.highest);
  const Parameters& best = run.result->tests[0].parameters;
  const auto found =
      problem.evaluate(std::vector{std::log(best[Parameter::s]), std::log(best[Parameter::K_rho])}, true);
  double cost = 0;
  for (const double residual : found->values) cost += residual * residual;
  EXPECT(near(cost, run.result->cost, 0.01) && found->jacobian.size() == 2 * problem.size());

  PosteriorDensity density(work / "first");
  std::vector<double> x = density.draws();
  EXPECT(density.names().at(0) == "s" && x.size() == density.names().size() * run.result->draws.size());
  x.resize(density.names().size());
  EXPECT(std::isfinite(density.log_density(x)));
  x[0] = first.highest + 1;
  EXPECT(std::isinf(density.log_density(x)));
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) throw InputError("usage: user_program FIXTURES FOLDER");
  const fs::path stored = argv[1];
  const fs::path work = fs::absolute(argv[2]);
  fs::copy(stored, work, fs::copy_options::recursive);
  use_files(stored);
  use_terms(stored);
  use_stored_runs(work);
  use_jobs(stored, work / "new");
  use_predictions(work);
  use_comparisons(work);
  use_validations(work);
  use_objectives(work);
  std::cout << "All is as it was\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
