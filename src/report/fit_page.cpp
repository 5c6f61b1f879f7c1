#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/quality.hpp"
#include "report/fit_charts.hpp"
#include "report/fit_report.hpp"
#include "report/fit_tables.hpp"
#include "report/posterior_charts.hpp"
#include "report/posterior_tables.hpp"
#include "report/quality_text.hpp"
#include "solver/solver.hpp"

namespace tdtfit::report {
namespace {

/// With more tests than this, each has its charts folded away.
constexpr std::size_t most_unfolded = 8;

std::size_t count_with(const Result& result, Status status) {
  const auto has_it = [&](const ParameterResult& parameter) { return parameter.estimate.status == status; };
  return static_cast<std::size_t>(std::ranges::count_if(result.all_parameters(), has_it));
}

void add_conclusion(View& page, const Run& run) {
  const Result& result = *run.result;
  const auto key_figure = [&](const std::string& value, const char* label) {
    page.add("key_figures", View().set("value", value).set("label", label));
  };
  key_figure(percent(analysis::misfit_of(run.study, result)), "RMS residual / peak");
  if (result.assessed) {
    key_figure(fmt::format("{} of {}", count_with(result, Status::determined), result.free_parameters),
               "parameters determined by the data alone");
    key_figure(fmt::format("{} of {}", result.determined_combinations, result.free_parameters),
               "combinations determined");
  }
  key_figure(fmt::format("{} of {}", result.starts_at_best, result.starts), "starts reached the best");

  const std::string quality = quality_sentence(run.study, result);
  const bool poor = result.quality == Quality::poor;
  std::vector<std::string> warnings = warnings_of(run);
  std::erase(warnings, quality);
  page.set("reservation", poor ? quality + " " + reservation(run) : reservation(run)).add("warnings", warnings);
  page.set("conclusion", (poor ? "" : quality + " ") + model_sentence(run.study));
}

void add_posterior(View& page, const Run& run) {
  const Result& result = *run.result;
  View view;
  view.set("introduction", plausible_sentence(run)).add("plausible", plausible_table(result, Medium::page).view());
  view.set("sources", sources_sentence(run)).set("scatter", scatter_sentence(result));
  page.add("posterior", view).set("sampling", sampling_sentence(result));
  for (const Chart& chart : marginal_charts(result)) page.add("marginals", chart.view("third"));
  for (const Chart& chart : pair_charts(result)) page.add("pairs", chart.view("third"));
}

void add_tests(View& page, const Run& run) {
  const std::vector<Test>& tests = run.study.tests;
  std::vector<LabelledTest> all;
  for (std::size_t i = 0; i < tests.size(); ++i) {
    const Test& test = tests[i];
    const TestResult& fitted = run.result->tests[i];
    all.push_back({label_of(fitted), &test, &fitted});
    const bool alone = tests.size() == 1;
    View view;
    view.set("name", all.back().label).flag("alone", alone).flag("open", tests.size() <= most_unfolded);
    view.flag("unsolved", fitted.curve.response.empty());
    view.add("figures", curve_chart(test, fitted).view(alone ? "half" : "third"));
    view.add("figures", yield_chart(test, fitted).view(alone ? "half" : "third"));
    if (!fitted.model.empty()) view.add("figures", residual_chart(test, fitted).view(alone ? "strip" : "third"));
    page.add("tests", view);
  }
  if (tests.size() > 1) {
    for (const Chart& chart : overview_charts(all)) page.add("overviews", chart.view("wide"));
  }
  page.add("misfits", misfit_table(run).view());
}

void add_parameters(View& page, const Result& result) {
  page.set("data_alone", result.conclusion);
  page.add("parameters", parameter_verdicts(result, Medium::page).view()).add("trade_offs", result.trade_offs);
  if (!result.derived.empty()) page.add("derived", derived_table(result).view());
  for (const Chart& chart : profile_charts(result)) page.add("profiles", chart.view("third"));
}

void add_fields(View& page, const Run& run) {
  bool first = true;
  for (std::size_t i = 0; i < run.study.tests.size(); ++i) {
    const TestResult& fitted = run.result->tests[i];
    if (fitted.snapshots.empty()) continue;
    View view;
    view.set("name", fitted.name).flag("alone", run.study.tests.size() == 1).flag("open", first);
    for (const Chart& chart : field_charts(run.study.tests[i], fitted)) view.add("figures", chart.view("third"));
    page.add("fields", view);
    first = false;
  }
}

void add_recipe(View& page, const Run& run) {
  const Study& study = run.study;
  std::string command = fmt::format("tdtfit fit STUDY.toml -o RUN --solver {} --starts {} --seed {}",
                                    solver::name_of(run.solver.kind), study.search.starts, study.search.seed);
  if (study.sampling != SamplingSettings{}) command += fmt::format(" --draws {}", study.sampling.draws);
  if (study.scatter) command += fmt::format(" --scatter {:.12g}%", 100 * *study.scatter);
  page.set("command", command);
  page.set("study_text", study.text).add("conditions", condition_table(study).view());
  for (const Test& test : study.tests) {
    for (const std::string& note : test.notes) page.add("corrections", View().set("text", test.name + ": " + note));
  }
}

}  // namespace

std::string fit_page(const Run& full) {
  const Run run = quotable(full);
  const Result& result = run.result.value();
  View page;
  page.set("title", run.study.name).set("kind", result.complete ? "Fit" : "Partial fit").set("fitted_by", run.version);
  page.flag("assessed", result.assessed);
  add_conclusion(page, run);
  if (result.sampling) add_posterior(page, run);
  add_tests(page, run);
  add_parameters(page, result);
  page.set("search", search_sentence(result)).set("confirmation", confirmation_sentence(result));
  page.add("starts", start_chart(result).view("strip"));
  add_fields(page, run);
  add_recipe(page, run);
  return render_page("fit.html", page);
}

}  // namespace tdtfit::report
