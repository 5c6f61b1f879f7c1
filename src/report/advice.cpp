#include "report/advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/suggest/designs.hpp"
#include "report/json.hpp"
#include "report/numbers.hpp"
#include "report/table.hpp"
#include "text/strings.hpp"

namespace tdtfit::report {
namespace {

bool is_torsion(const Experiment& experiment) { return experiment.kind == TestKind::torsion; }

std::string length_text(double metres) { return number(metres * 1e3) + " mm"; }

std::string temperature_text(double kelvin) { return fmt::format("{:.4g} K", kelvin); }

std::string load_text(const Experiment& experiment) {
  const double end = experiment.program[0].end;
  return is_torsion(experiment) ? number(end / degree, 4) + " deg" : number(end);
}

std::string rate_text(const Experiment& experiment) {
  const double rate = experiment.program[0].rate;
  return is_torsion(experiment) ? number(rate / degree) + " deg/s" : number(rate) + " 1/s";
}

std::string width_text(double width) {
  return width < 2 ? "±" + percent(std::log(width) / 2) : "a factor of " + number(width, 2);
}

bool narrows(const Forecast& forecast) { return forecast.narrows; }

std::string forecast_label(const Forecast& forecast) {
  const std::string& name = forecast.name;
  return forecast.sample ? name + " of " + printable(*forecast.sample) : name;
}

std::string names_where(const Suggestion& suggestion, bool (*holds)(const Forecast&)) {
  std::vector<std::string> names;
  for (const Forecast& forecast : suggestion.forecasts) {
    if (holds(forecast)) names.push_back(forecast_label(forecast));
  }
  return list_in_words(names);
}

bool narrows_surely(const Forecast& forecast) { return forecast.promised; }

bool narrows_perhaps(const Forecast& forecast) { return narrows(forecast) && !narrows_surely(forecast); }

bool stays_open(const Forecast& forecast) { return forecast.status != Status::determined && !narrows(forecast); }

std::string changes_text(const Suggestion& suggestion, const Test& like) {
  const auto& [experiment, changes] = suggestion.design;
  const auto strain_rate = [](const Experiment& e) { return e.program[0].rate * analysis::nominal_strain_per_load(e); };
  std::vector<std::string> words;
  if (changes[Design::radius]) words.emplace_back(experiment.radius < like.experiment.radius ? "thinner" : "thicker");
  if (changes[Design::temperature]) {
    words.emplace_back(experiment.temperature < like.experiment.temperature ? "colder" : "hotter");
  }
  if (changes[Design::rate]) {
    words.emplace_back(strain_rate(experiment) < strain_rate(like.experiment) ? "slower" : "faster");
  }
  if (changes[Design::strain]) {
    const auto size = [](const LoadPoint& point) { return std::abs(point.load); };
    const double now =
        size(std::ranges::max(like.points, {}, size)) * analysis::nominal_strain_per_load(like.experiment);
    const bool more = experiment.program[0].end * analysis::nominal_strain_per_load(experiment) > now;
    words.emplace_back(more ? "strained further" : "strained less");
  }
  return list_in_words(words);
}

std::string test_block(const Test& test) {
  const Experiment& experiment = test.experiment;
  std::string block = "[[test]]\n";
  const auto add = [&](std::string_view key, const std::string& value) {
    block += fmt::format("{} = {}\n", key, text::toml_string(value));
  };
  add("name", test.name);
  add("sample", test.sample);
  if (!is_torsion(experiment)) add("kind", "uniaxial");
  add("data", test.name + ".csv");
  if (is_torsion(experiment)) {
    add("radius", fmt::format("{:.6g} mm", experiment.radius * 1e3));
    if (experiment.inner_radius > 0) add("inner_radius", fmt::format("{:.6g} mm", experiment.inner_radius * 1e3));
    add("length", fmt::format("{:.6g} mm", experiment.length * 1e3));
  }
  add("temperature", temperature_text(experiment.temperature));
  add("shear_modulus", fmt::format("{:.6g} GPa", experiment.shear_modulus / 1e9));
  add("burgers_vector", fmt::format("{:.6g} nm", experiment.burgers_vector * 1e9));
  add("rate", rate_text(experiment));
  if (experiment.adiabatic) block += "adiabatic = true\n";
  if (test.noise)
    add("noise", is_torsion(experiment) ? number(*test.noise) + " N m" : number(*test.noise / 1e6) + " MPa");
  return block;
}

/// Whether a doubt makes the posterior, on which every forecast rests, unreliable.
bool spoils_forecasts(const Doubt& doubt) {
  return doubt.cause == Doubt::Cause::poor_fit || doubt.cause == Doubt::Cause::not_converged;
}

std::string headline(const Suggestion& best, const Test& like, bool sound) {
  const Experiment& experiment = best.test.experiment;
  std::string text =
      best.design.changes.any()
          ? fmt::format("The best next test is like {}, but {}: ", printable(like.name), changes_text(best, like))
          : fmt::format("The best next test is a replicate of {}: ", printable(like.name));
  text += is_torsion(experiment) ? fmt::format("twist a specimen of radius {} and length {} to ",
                                               length_text(experiment.radius), length_text(experiment.length))
                                 : "load a specimen to a true strain of ";
  text += fmt::format("{} at {} and {}.", load_text(experiment), rate_text(experiment),
                      temperature_text(experiment.temperature));
  if (!sound) return paragraph(text + " That is only a guess, like the widths below: heed the warnings first.");
  const auto add = [&](std::string_view opening, const std::string& names, std::string_view ending) {
    if (!names.empty()) text += fmt::format(" {} {}{}.", opening, names, ending);
  };
  add("It should narrow", names_where(best, narrows_surely), "");
  add("It may narrow", names_where(best, narrows_perhaps),
      ", by an amount that depends on the material and cannot be promised");
  add("It would leave", names_where(best, stays_open), " about as open as now");
  if (names_where(best, narrows).empty()) text += " No one test within these limits would narrow anything much.";
  return paragraph(text);
}

std::string forecast_table(const Suggestion& suggestion) {
  Table table({"Parameter", "95 % interval now", "If lucky", "Expected", "If unlucky"});
  for (const Forecast& forecast : suggestion.forecasts) {
    if (!narrows(forecast)) continue;
    table.row({forecast_label(forecast)}).cell({width_text(forecast.width_now)});
    table.cell({width_text(forecast.width_lucky)})
        .cell({width_text(forecast.width)})
        .cell({width_text(forecast.width_poor)});
  }
  return table.size() > 0 ? "\n" + table.text() : "";
}

std::string ranking_table(const Advice& advice, const Test& like) {
  const bool torsion = is_torsion(like.experiment);
  std::vector<std::string> headings{"Gain", "Temperature", "Rate", torsion ? "Twist" : "Strain", "Change", "Narrows"};
  if (torsion) headings.insert(headings.begin() + 1, "Radius");
  Table table(headings);
  for (const Suggestion& suggestion : advice.suggestions) {
    const Experiment& experiment = suggestion.test.experiment;
    table.row({number(suggestion.gain, 2)});
    if (torsion) table.cell({length_text(experiment.radius)});
    table.cell({temperature_text(experiment.temperature)}).cell({rate_text(experiment)}).cell({load_text(experiment)});
    table.cell({suggestion.design.changes.any() ? changes_text(suggestion, like) : "a replicate"});
    table.cell({names_where(suggestion, narrows)});
  }
  return table.text();
}

Json json_of(const Limit& limit) { return {{"min", or_null(limit.min)}, {"max", or_null(limit.max)}}; }

Json json_of(const Suggestion& suggestion) {
  const Experiment& experiment = suggestion.test.experiment;
  const bool torsion = is_torsion(experiment);
  const Segment& loading = experiment.program[0];
  Json parameters = Json::array();
  for (const Forecast& forecast : suggestion.forecasts) {
    parameters.push_back({{"name", forecast.name},
                          {"sample", forecast.sample ? Json(*forecast.sample) : Json()},
                          {"status", name_of(forecast.status)},
                          {"width_now", forecast.width_now},
                          {"width_expected", forecast.width},
                          {"width_unlucky", forecast.width_poor},
                          {"width_lucky", forecast.width_lucky},
                          {"narrows", forecast.narrows},
                          {"promised", forecast.promised}});
  }
  return {{"gain", suggestion.gain},
          {"kind", torsion ? "torsion" : "uniaxial"},
          {"temperature", experiment.temperature},
          {"radius", torsion ? Json(experiment.radius) : Json()},
          {"length", torsion ? Json(experiment.length) : Json()},
          {"rate", loading.rate},
          {"twist", torsion ? Json(loading.end) : Json()},
          {"strain", loading.end * analysis::nominal_strain_per_load(experiment)},
          {"points", suggestion.test.points.size()},
          {"parameters", parameters},
          {"replicate", suggestion.design.changes.none()},
          {"test", test_block(suggestion.test)}};
}

}  // namespace

std::string advice_text(const Study& study, const Advice& advice) {
  const Test& like = study.tests[advice.like];
  const Suggestion& best = advice.suggestions.front();
  const std::string caveat = fmt::format(
      "This assumes a new specimen, which scatters like the others, {} spaced as in {}, the same noise relative to the "
      "peak, and that the model holds there. Add to the study:",
      count_of(best.test.points.size(), "point"), printable(like.name));
  const std::string method = fmt::format(
      "The best test for each choice of what to change, out of {}, judged over {} from the posterior. The gain is the "
      "factor by which the intervals shrink, multiplied over the parameters. Options such as --min-radius and "
      "--max-temperature keep to what you can do.",
      count_of(advice.designs, "test"), count_of(advice.parameter_sets, "draw"));
  std::string warnings;
  for (const Doubt& doubt : advice.doubts) warnings += paragraph("Warning: " + doubt.text) + "\n";
  return warnings + headline(best, like, std::ranges::none_of(advice.doubts, spoils_forecasts)) + forecast_table(best) +
         "\n" + paragraph(caveat) + "\n" + test_block(best.test) + "\n" + paragraph(method) + "\n" +
         ranking_table(advice, like);
}

std::string advice_json(const Study& study, const Advice& advice) {
  Json suggestions = Json::array();
  for (const Suggestion& suggestion : advice.suggestions) suggestions.push_back(json_of(suggestion));
  const Json limits{{"temperature", json_of(advice.limits.temperature)},
                    {"rate", json_of(advice.limits.rate)},
                    {"radius", json_of(advice.limits.radius)},
                    {"max_strain", or_null(advice.limits.max_strain)},
                    {"max_twist", or_null(advice.limits.max_twist)}};
  const Json all{{"format", 1},
                 {"like", study.tests[advice.like].name},
                 {"limits", limits},
                 {"suggestions", suggestions},
                 {"doubts", doubts_json(advice.doubts)}};
  return all.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace tdtfit::report
