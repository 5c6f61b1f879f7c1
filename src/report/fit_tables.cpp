#include "report/fit_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "problem/weights.hpp"
#include "report/doubts.hpp"
#include "report/numbers.hpp"
#include "solver/solver.hpp"

namespace tdtfit::report {
namespace {

/// The value in this fit. It stands in brackets unless it is a measurement.
std::string value_used(const ParameterResult& parameter, const Unit& unit) {
  const Estimate& estimate = parameter.estimate;
  if (estimate.status == Status::fixed) return "";
  std::string text = unit(estimate.value, 4);
  if (estimate.status != Status::determined) text = "[" + text + "]";
  if (!parameter.on_bound) return text;
  const bool low = estimate.value * estimate.value < parameter.min * parameter.max;
  return text + (low ? " on its lower bound" : " on its upper bound");
}

std::string noise_in_words(const NoiseEstimate& noise, const Unit& unit) {
  std::string text = noise.constant > 0 ? unit(noise.constant, 2) : "";
  if (noise.proportional > 0) text += (text.empty() ? "" : " and ") + percent(noise.proportional);
  return text;
}

std::string program_in_words(const Test& test) {
  const bool torsion = test.experiment.kind == TestKind::torsion;
  const Unit rate = torsion ? Unit{"°/s", degree} : Unit{"1/s"};
  const std::vector<Segment>& program = test.experiment.program;
  constexpr std::size_t most_shown = 6;
  std::string text;
  for (std::size_t i = 0; i < std::min(program.size(), most_shown); ++i) {
    text += fmt::format("{}to {} at {}", i == 0 ? "" : ", ", axes_of(test).load(program[i].end), rate(program[i].rate));
  }
  return program.size() > most_shown ? fmt::format("{}, and {} more", text, program.size() - most_shown) : text;
}

std::string specimen_in_words(const Experiment& experiment) {
  if (experiment.kind == TestKind::uniaxial) return "uniaxial";
  const Unit across = prefixed_unit("m", experiment.radius);
  const std::string bore = experiment.inner_radius > 0 ? ", inner radius " + across(experiment.inner_radius) : "";
  return fmt::format("radius {}{}, length {}", across(experiment.radius), bore,
                     prefixed_unit("m", experiment.length)(experiment.length));
}

Cell cell_of(const DerivedResult& quantity, const Unit& unit = megapascal) {
  if (quantity.estimate.status == Status::undetermined) return {"undetermined", "faint"};
  if (quantity.estimate.status == Status::fixed)
    return {unit(quantity.estimate.value) + ", from fixed values", "faint"};
  return {finding(quantity.estimate, unit), "figure"};
}

void add_once(std::vector<std::string>& list, const std::string& text) {
  if (std::find(list.begin(), list.end(), text) == list.end()) list.push_back(text);
}

}  // namespace

std::string label_of(const ParameterResult& parameter) {
  const std::string& name = parameter.name;
  return parameter.sample ? fmt::format("{} of {}", name, *parameter.sample) : name;
}

std::string label_of(const TestResult& test) {
  return test.name + (test.from_plausible_set ? " (held out, plausible set)" : test.held_out ? " (held out)" : "");
}

Table parameter_verdicts(const Result& result, Medium medium) {
  std::vector<std::string> headings{"Parameter", "The data alone", "Value (95 % limits)", "Least-squares fit"};
  if (medium == Medium::page) headings.emplace_back("Allowed, within the bounds");
  Table table(headings);
  for (const ParameterResult& parameter : result.all_parameters()) {
    const model::ParameterSpec& info = spec_of(parameter.name);
    const Estimate& estimate = parameter.estimate;
    const Unit unit{std::string(info.unit)};
    const bool judged = result.assessed || estimate.status == Status::fixed;
    table.row({label_of(parameter), "name", parameter.sample ? "" : info.meaning})
        .cell({judged ? verdict(estimate.status) : "not assessed", fmt::format("verdict {}", name_of(estimate.status))})
        .cell({finding(estimate, unit), "figure", estimate.note})
        .cell({value_used(parameter, unit), "faint"});
    if (medium == Medium::terminal) continue;
    if (result.assessed && estimate.status != Status::fixed) {
      Bar bar = bar_of(estimate, parameter.min, parameter.max, true);
      bar.low = number(parameter.min, digits_in(parameter.min));
      bar.high = number(parameter.max, digits_in(parameter.max));
      table.cell(bar, estimate.status);
    } else {
      table.cell({});
    }
  }
  return table;
}

Table derived_table(const Result& result) {
  const std::vector<DerivedResult>& derived = result.derived;
  const auto of_first_test = [&](const DerivedResult& quantity) { return quantity.test == derived.front().test; };
  if (std::all_of(derived.begin(), derived.end(), of_first_test)) {
    Table table({"This specimen", "Value (95 % interval)", "Strain rate"});
    for (const DerivedResult& quantity : derived) {
      table.row({title_of(quantity)}).cell(cell_of(quantity)).cell({Unit{"1/s"}(quantity.strain_rate), "faint"});
    }
    return table;
  }
  const bool has_proof = std::ranges::count(derived, "proof_stress", &DerivedResult::name) > 0;
  // A row has room for one flow stress: that at the largest strain.
  Table table({"Specimen", has_proof ? "Proof stress (MPa)" : "Yield stress (MPa)", "Flow stress (MPa)", "at strain",
               "and rate (1/s)", "Saturation (MPa)"});
  for (const TestResult& test : result.tests) {
    const auto last = [&](std::string_view name) -> const DerivedResult* {
      const auto found = std::find_if(derived.rbegin(), derived.rend(), [&](const DerivedResult& quantity) {
        return quantity.test == test.name && quantity.name == name;
      });
      return found == derived.rend() ? nullptr : &*found;
    };
    const auto cell = [&](std::string_view name) {
      return last(name) ? cell_of(*last(name), {"", megapascal.size}) : Cell("–");
    };
    if (!last("yield_stress")) continue;
    const DerivedResult* flow = last("flow_stress");
    table.row({test.name, "name"}).cell(cell(has_proof ? "proof_stress" : "yield_stress")).cell(cell("flow_stress"));
    table.cell({flow && flow->strain ? fmt::format("{:g}", *flow->strain) : ""});
    table.cell({flow ? number(flow->strain_rate) : "", "faint"}).cell(cell("saturation_stress"));
  }
  return table;
}

Table misfit_table(const Run& run) {
  std::vector<std::string> headings{"Test", "Points", "RMS residual", "of the peak"};
  if (run.result->assessed) headings.insert(headings.end(), {"Noise", "Lag-one", "Smooth misfit"});
  Table table(headings);
  for (std::size_t i = 0; i < run.study.tests.size(); ++i) {
    const Test& test = run.study.tests[i];
    const TestResult& fitted = run.result->tests[i];
    const Unit unit = axes_of(test).response;
    table.row({label_of(fitted), "name"}).cell({std::to_string(fitted.points)});
    table.cell({unit(fitted.rms, 4), "figure"}).cell({percent(fitted.rms / problem::peak_response(test)), "figure"});
    if (!run.result->assessed) continue;
    if (const auto& noise = fitted.noise) {
      table.cell({noise_in_words(*noise, unit)});
      table.cell({fmt::format("{:.2f}", noise->correlation)});
      table.cell({!noise->systematic ? "none seen" : noise->misfit > 0 ? unit(noise->misfit, 2) : "systematic"});
    } else {
      table.cell({}).cell({}).cell({});
    }
  }
  return table;
}

Table condition_table(const Study& study) {
  Table table({"Test", "Specimen", "Temperature", "Loading", "Shear modulus", "Burgers vector"});
  for (const Test& test : study.tests) {
    const Experiment& experiment = test.experiment;
    table.row({test.name, "name", test.sample == test.name ? "" : "sample " + test.sample})
        .cell({specimen_in_words(experiment)})
        .cell({Unit{"K"}(experiment.temperature), "figure"})
        .cell({program_in_words(test)})
        .cell({Unit{"GPa", 1e9}(experiment.shear_modulus), "figure"})
        .cell({Unit{"nm", 1e-9}(experiment.burgers_vector), "figure"});
  }
  return table;
}

Run quotable(Run run) {
  Result& result = run.result.value();
  add_doubts(run.study, result);
  if (result.quality != Quality::poor) return run;
  result.assessed = false;
  result.conclusion.clear();
  result.derived.clear();
  result.sampling.reset();
  for (ParameterResult& row : result.all_parameters()) {
    row.estimate.note.clear();
    row.profile.clear();
  }
  for (TestResult& test : result.tests) test.curve = {test.curve.points, test.curve.response};
  return run;
}

std::string reservation(const Run& run) {
  const Result& result = *run.result;
  if (!result.complete) {
    return fmt::format("Partial result: the run is unfinished, after {} of {}. The fit may still improve{}.",
                       result.starts, count_of(static_cast<std::size_t>(run.study.search.starts), "start"),
                       result.assessed ? "" : ", and no parameter has an interval yet");
  }
  if (result.quality == Quality::poor) return "";
  return result.assessed ? "" : "This fit has no intervals, so none of its parameters is known to be determined.";
}

std::vector<std::string> warnings_of(const Run& run) {
  std::vector<std::string> warnings = run.warnings;
  for (const std::string& warning : run.result->warnings) add_once(warnings, warning);
  for (const Doubt& doubt : data_doubts(run.study)) add_once(warnings, doubt.text);
  return warnings;
}

std::string search_sentence(const Result& result) {
  if (result.starts_at_best == 0) {
    return fmt::format(
        "0 of {} reached the best fit, at a cost of {}: it was found by moving on from the best of them. More --starts "
        "may find a better one.",
        count_of(static_cast<std::size_t>(result.starts), "start"), number(result.cost, 5));
  }
  return fmt::format("{} of {} reached the best fit, at a cost of {}.", result.starts_at_best,
                     count_of(static_cast<std::size_t>(result.starts), "start"), number(result.cost, 5));
}

std::string confirmation_sentence(const Result& result) {
  if (!result.confirmation) return "";
  const Confirmation& check = *result.confirmation;
  return fmt::format(
      "The full DAE on PETSc ({}, n = {}) differs from the fast solver by {} of the peak{}.",
      solver::name_of(check.solver), check.nodes, number(check.difference, 2),
      check.polished ? ", which is more than the stated accuracy, so the fit was finished on PETSc" : "");
}

}  // namespace tdtfit::report
