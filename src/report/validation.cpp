#include "report/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/chart.hpp"
#include "report/doubts.hpp"
#include "report/json.hpp"
#include "report/table.hpp"
#include "sampling/sampler.hpp"

namespace tdtfit::report {
namespace {

/// Whole curves fall inside a band or outside it together, so a few tests can leave out this many points by chance.
constexpr double least_coverage = 0.8;

constexpr std::array<std::string_view, 5> standing_names = {"best", "indistinct", "doubtful", "worse", "failed"};
constexpr std::array<std::string_view, 5> standing_words = {"best", "as good", "perhaps worse", "worse",
                                                            "no prediction"};

const Test& test_named(const Study& study, const std::string& name) {
  return *std::ranges::find(study.tests, name, &Test::name);
}

std::string in_unit(const Unit& unit, double value) { return std::isnan(value) ? "–" : unit(value); }

/// The left-out RMS that the runs are ranked by.
std::string score_of(const Study& study, const Validation& validation, const RunValidation& run) {
  if (std::isnan(run.plausible_rms)) return "–";
  if (validation.ranked_by_relative_rms) return percent(run.plausible_relative_rms) + " of the peak";
  return axes_of(test_named(study, run.tests.front().name)).response(run.plausible_rms);
}

std::vector<std::string> runs_with(const Validation& validation, Standing standing) {
  std::vector<std::string> names;
  for (const RunValidation& run : validation.runs) {
    if (run.standing == standing) names.push_back(run.name);
  }
  return names;
}

std::string conclusion_of(const Study& study, const Validation& validation) {
  const RunValidation& best = validation.runs.front();
  std::string text;
  if (best.standing == Standing::best) {
    text = fmt::format(
        "{} predicts a {} that is left out {}to {} (RMS) with its plausible set, and its 95 % bands hold {} of the "
        "points.",
        best.name, name_of(validation.by), validation.runs.size() > 1 ? "best, " : "",
        score_of(study, validation, best), percent(best.coverage, 3));
  }
  const auto add = [&](Standing standing, std::string_view sentence) {
    const std::vector<std::string> names = runs_with(validation, standing);
    if (!names.empty()) text += (text.empty() ? "" : " ") + fmt::format(fmt::runtime(sentence), list_in_words(names));
  };
  add(Standing::indistinct,
      "Its lead over {} is under 10 %, which is too small to mean anything: take the simpler model.");
  add(Standing::doubtful, "Its lead over {} is not significant over these tests, so others might not show it.");
  add(Standing::worse, "It is clearly ahead of {}.");
  add(Standing::failed, "For {}, the model has no solution for a test that is left out.");
  const auto closest = std::ranges::min_element(validation.runs, {}, &RunValidation::fitted_rms);
  if (closest->standing == Standing::doubtful || closest->standing == Standing::worse) {
    text += fmt::format(" {} has the closest fit, but that {} not carry over to a new test.", closest->name,
                        closest->standing == Standing::worse ? "does" : "may");
  }
  return text;
}

std::vector<std::string> warnings_of(const Validation& validation) {
  std::vector<std::string> names;
  std::vector<std::vector<Doubt>> doubts;
  for (const RunValidation& run : validation.runs) {
    names.push_back(run.name);
    doubts.push_back(run.doubts);
  }
  std::vector<std::string> warnings = warnings_of_runs(names, doubts);
  for (const RunValidation& run : validation.runs) {
    std::vector<std::string> unsettled;
    for (const LeftOutTest& test : run.tests) {
      if (test.r_hat >= sampling::converged_r_hat && std::ranges::count(unsettled, test.group) == 0)
        unsettled.push_back(test.group);
    }
    if (!unsettled.empty()) {
      warnings.push_back(
          fmt::format("{}: the sampler did not converge without {}, so the bands there cannot be trusted.", run.name,
                      list_in_words(unsettled)));
    }
    if (!(run.coverage < least_coverage)) continue;
    warnings.push_back(
        fmt::format("The bands of {} hold only {} of the left-out points, so its intervals are too narrow "
                    "for a new test.",
                    run.name, percent(run.coverage)));
  }
  return warnings;
}

Table ranking_table(const Study& study, const Validation& validation) {
  const bool one_unit = !validation.ranked_by_relative_rms;
  const Unit unit = axes_of(test_named(study, validation.runs.front().tests.front().name)).response;
  std::vector<std::string> headings{"Run", "Rank", "Left-out RMS", "In the band"};
  if (one_unit) headings.insert(headings.end(), {"Its half-width", "Least squares", "As fitted"});
  Table table(headings);
  for (const RunValidation& run : validation.runs) {
    table.row({run.name, "name"})
        .cell({fmt::format("{}, {}", run.rank, standing_words.at(static_cast<std::size_t>(run.standing)))})
        .cell({score_of(study, validation, run), "figure"})
        .cell({std::isnan(run.coverage) ? "–" : percent(run.coverage, 3), "figure"});
    if (!one_unit) continue;
    table.cell({in_unit(unit, run.half_width), "figure"});
    table.cell({in_unit(unit, run.rms), "faint"}).cell({unit(run.fitted_rms), "faint"});
  }
  return table;
}

Table test_table(const Study& study, const Validation& validation) {
  std::vector<std::string> headings{"Left out"};
  for (const RunValidation& run : validation.runs) headings.push_back(run.name);
  Table table(headings);
  const std::vector<LeftOutTest>& tests = validation.runs.front().tests;
  for (auto first = tests.begin(); first != tests.end(); ++first) {
    if (std::ranges::find(tests, first->group, &LeftOutTest::group) != first) continue;
    table.row({first->group, "name"});
    const auto count = static_cast<double>(std::ranges::count(tests, first->group, &LeftOutTest::group));
    for (const RunValidation& run : validation.runs) {
      double squares = 0;
      for (const LeftOutTest& test : run.tests)
        squares += test.group == first->group ? std::pow(test.plausible_rms, 2) : 0;
      table.cell({in_unit(axes_of(test_named(study, first->name)).response, std::sqrt(squares / count)), "figure"});
    }
  }
  return table;
}

/// The data with each run's prediction, and the band of the best.
Chart prediction_chart(const Test& test, const Validation& validation, std::size_t index) {
  const TestAxes axes = axes_of(test);
  Chart chart(test.name, {axes.load_name, axes.load}, {axes.response_name, axes.response});
  const auto plot = [&](Series& series, const std::vector<double>& values) {
    for (std::size_t i = 0; i < values.size(); ++i) series.add(test.points[i].load, values[i]);
  };
  const LeftOutTest& best = validation.runs.front().tests[index];
  Series& band = chart.add(Mark::band, 0, "95 % band");
  plot(band, best.upper);
  for (std::size_t i = best.lower.size(); i-- > 0;) band.add(test.points[i].load, best.lower[i]);
  plot(chart.add(Mark::points, ink, "data"), test.measured);
  int colour = 0;
  for (const RunValidation& run : validation.runs)
    plot(chart.add(Mark::line, colour++, run.name), run.tests[index].plausible);
  return chart;
}

std::string page_of(const Study& study, const Validation& validation) {
  View page;
  std::vector<std::string> names;
  for (const RunValidation& run : validation.runs) names.push_back(run.name);
  page.set("title", list_in_words(names)).set("kind", "Validation").set("best", names.front());
  page.set("by", std::string(name_of(validation.by)));
  page.set("conclusion", conclusion_of(study, validation)).add("warnings", warnings_of(validation));
  page.add("ranking", ranking_table(study, validation).view()).add("by_test", test_table(study, validation).view());
  for (std::size_t i = 0; i < validation.runs.front().tests.size(); ++i) {
    const Test& test = test_named(study, validation.runs.front().tests[i].name);
    page.add("predictions", prediction_chart(test, validation, i).view("third"));
  }
  return render_page("validation.html", page);
}

std::string json_of(const Study& study, const Validation& validation) {
  Json runs = Json::array();
  for (const RunValidation& run : validation.runs) {
    Json tests = Json::array();
    for (const LeftOutTest& test : run.tests) {
      tests.push_back({{"name", test.name},
                       {"group", test.group},
                       {"plausible_rms", test.plausible_rms},
                       {"r_hat", test.r_hat},
                       {"rms", test.rms},
                       {"coverage", test.coverage},
                       {"half_width", test.half_width},
                       {"median_rms", test.median_rms},
                       {"fitted_rms", test.fitted_rms}});
    }
    runs.push_back({{"name", run.name},
                    {"rank", run.rank},
                    {"standing", standing_names.at(static_cast<std::size_t>(run.standing))},
                    {"plausible_rms", run.plausible_rms},
                    {"plausible_relative_rms", run.plausible_relative_rms},
                    {"rms", run.rms},
                    {"coverage", run.coverage},
                    {"half_width", run.half_width},
                    {"median_rms", run.median_rms},
                    {"relative_rms", run.relative_rms},
                    {"fitted_rms", run.fitted_rms},
                    {"doubts", doubts_json(run.doubts)},
                    {"tests", tests}});
  }
  const Json all{{"format", 1},
                 {"conclusion", conclusion_of(study, validation)},
                 {"warnings", warnings_of(validation)},
                 {"by", name_of(validation.by)},
                 {"ranked_by", validation.ranked_by_relative_rms ? "relative_rms" : "rms"},
                 {"runs", runs}};
  return all.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace

Documents validation_documents(const Study& study, const Validation& validation) {
  std::string summary = paragraph(conclusion_of(study, validation)) + '\n' + ranking_table(study, validation).text() +
                        '\n' + test_table(study, validation).text();
  for (const std::string& warning : warnings_of(validation)) summary += paragraph("Warning: " + warning);
  return {.summary = summary, .json = json_of(study, validation), .html = page_of(study, validation)};
}

}  // namespace tdtfit::report
