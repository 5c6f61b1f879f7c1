#include "report/flow_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <sstream>
#include <utility>

#include "report/predictions.hpp"
#include "text/csv.hpp"
#include "text/strings.hpp"

namespace tdtfit::report {
namespace {

using analysis::FlowCurve;
using analysis::FlowTable;

/// Abaqus reads 80 characters of a name, and CalculiX 132 of a line.
constexpr std::size_t longest_name = 80;
constexpr std::size_t comment_width = 100;
/// A band beyond this share of the stress is worth a warning in a card, which cannot show it.
constexpr double wide_band = 0.1;

double size_of(StressUnit unit) { return unit == StressUnit::MPa ? 1e6 : 1; }
const char* name_of(StressUnit unit) { return unit == StressUnit::MPa ? "MPa" : "Pa"; }

const char* set_of(const FlowTable& table) { return table.plausible ? "plausible set" : "best fit"; }

std::string span_text(double low, double high, std::string_view unit) {
  const std::string first = fmt::format("{:.4g}", low);
  const std::string last = fmt::format("{:.4g}", high);
  return first == last ? fmt::format("only {} {}", first, unit) : fmt::format("{} to {} {}", first, last, unit);
}

/// The distinct values of the curves that `tested` turns down.
std::string untested(const FlowTable& table, double FlowCurve::*member, const auto& tested) {
  std::vector<std::string> values;
  for (const FlowCurve& curve : table.curves) {
    const std::string value = fmt::format("{:g}", curve.*member);
    if (!tested(curve.*member) && std::ranges::count(values, value) == 0) values.push_back(value);
  }
  return text::join(values);
}

void add_range_warnings(const FlowTable& table, const analysis::TestedRange& tested,
                        std::vector<std::string>& warnings) {
  const auto temperatures =
      untested(table, &FlowCurve::temperature, [&](double t) { return tested.has_temperature(t); });
  if (!temperatures.empty()) {
    warnings.push_back(fmt::format("the table extrapolates beyond the data at {} K: the fitted tests cover {}",
                                   temperatures,
                                   span_text(tested.temperatures.front(), tested.temperatures.back(), "K")));
  }
  const auto rates = untested(table, &FlowCurve::rate, [&](double rate) { return tested.has_rate(rate); });
  if (!rates.empty()) {
    warnings.push_back(
        fmt::format("the table extrapolates beyond the data at a rate of {} 1/s: the fitted tests cover {}", rates,
                    span_text(tested.rate.low, tested.rate.high, "1/s")));
  }
  if (!tested.has_strain(table.plastic_strains.back())) {
    warnings.push_back(
        fmt::format("the table extrapolates beyond the data from a plastic strain of {:.3g}, where they end, to {:g}",
                    tested.strain, table.plastic_strains.back()));
  }
  if (!tested.uniaxial) {
    warnings.emplace_back(
        "the run has only torsion tests. Their uniaxial curve follows by von Mises, which texture can upset");
  }
}

void add_band_warnings(const FlowTable& table, const ExportOptions& options, std::vector<std::string>& warnings) {
  // The first rows lie in the yield point, which few tests resolve, so the width counts from the proof stress on.
  constexpr double proof_strain = 0.002;
  double widest = 0;
  for (const FlowCurve& curve : table.curves) {
    if (const auto caveat = band_caveat(curve.unsolved, !curve.lower.empty())) {
      warnings.push_back(fmt::format("at {:g} K and {:g} 1/s, {}", curve.temperature, curve.rate, *caveat));
    }
    for (std::size_t i = 0; i < curve.lower.size(); ++i) {
      if (table.plastic_strains[i] < proof_strain) continue;
      widest = std::max(widest, (curve.upper[i] - curve.lower[i]) / (2 * curve.stress[i]));
    }
  }
  if (widest > wide_band && options.format == ExportFormat::abaqus) {
    warnings.push_back(fmt::format(
        "the 95 % band reaches {:.0f} % of the stress on each side. --format csv shows where", 100 * widest));
  }
  if (const double outside = analysis::departure_from_band(table); outside > 0) {
    warnings.push_back(fmt::format("the {} lies up to {:.0f} % outside the 95 % band", set_of(table), 100 * outside));
  }
}

/// Letters, digits and underscores, from a letter on: anything else could end the name or start a keyword.
std::string material_name(std::string_view wanted) {
  std::string name;
  for (const char letter : wanted) {
    const bool plain = std::isalnum(static_cast<unsigned char>(letter)) != 0 && letter > 0;
    if (plain || (!name.empty() && name.back() != '_')) name += plain ? letter : '_';
  }
  if (name.empty() || text::is_digit(name.front())) name.insert(0, "material_");
  name.resize(std::min(name.size(), longest_name));
  return name.substr(0, name.find_last_not_of('_') + 1);
}

/// Each line starts as a comment, whatever the text holds.
std::string comment(std::string sentence) {
  std::ranges::replace_if(
      sentence, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
  std::string lines;
  std::string line = "**";
  std::istringstream words(sentence);
  for (std::string word; words >> word; line += ' ' + word.substr(0, comment_width)) {
    if (line.size() + word.size() >= comment_width) lines += std::exchange(line, "**  ") + '\n';
  }
  return lines + line + '\n';
}

std::string plastic_rows(const FlowTable& table, double rate, StressUnit unit) {
  std::string rows;
  for (const FlowCurve& curve : table.curves) {
    if (curve.rate != rate) continue;
    for (std::size_t i = 0; i < curve.stress.size(); ++i) {
      rows += fmt::format("{:.6e}, {:.6e}, {:#.7g}\n", curve.stress[i] / size_of(unit), table.plastic_strains[i],
                          curve.temperature);
    }
  }
  return rows;
}

std::string plastic_blocks(const FlowTable& table, StressUnit unit) {
  const double slowest = table.curves.front().rate;
  if (table.curves.back().rate == slowest) {
    return comment(fmt::format("Stress, plastic strain and temperature, at a strain rate of {:g} 1/s", slowest)) +
           "*PLASTIC\n" + plastic_rows(table, slowest, unit);
  }
  std::string blocks = comment("Stress, plastic strain and temperature. The slowest curves serve as the static ones") +
                       "*PLASTIC, RATE=0.\n" + plastic_rows(table, slowest, unit);
  double last = 0;
  for (const FlowCurve& curve : table.curves) {
    if (std::exchange(last, curve.rate) == curve.rate) continue;
    blocks += fmt::format("*PLASTIC, RATE={:.6e}\n", curve.rate) + plastic_rows(table, curve.rate, unit);
  }
  return blocks;
}

}  // namespace

void add_table_warnings(const FlowTable& table, const analysis::TestedRange& tested, const Result& result,
                        const ExportOptions& options, std::vector<std::string>& warnings) {
  add_range_warnings(table, tested, warnings);
  if (!result.sampling && options.format == ExportFormat::csv) {
    warnings.emplace_back("the table has no band, since the run has no posterior. `tdtfit resume --draws` adds one");
  }
  add_band_warnings(table, options, warnings);
  if (options.format == ExportFormat::abaqus && table.curves.front().rate != table.curves.back().rate) {
    warnings.emplace_back("only Abaqus reads a card with several rates. For CalculiX, export one");
  }
}

std::string flow_table_csv(const FlowTable& table, const analysis::TestedRange& tested, const Result& result,
                           StressUnit unit) {
  std::string csv = fmt::format(
      "temperature_K,strain_rate_per_s,plastic_strain,stress_{0},lower_{0},upper_{0},extrapolated,from_plausible_set,"
      "doubtful\n",
      name_of(unit));
  const auto cell = [&](const std::vector<double>& stresses, std::size_t i) {
    return stresses.empty() ? "" : fmt::format("{:.7g}", stresses[i] / size_of(unit));
  };
  for (const FlowCurve& curve : table.curves) {
    for (std::size_t i = 0; i < curve.stress.size(); ++i) {
      const double strain = table.plastic_strains[i];
      const bool within =
          tested.has_temperature(curve.temperature) && tested.has_rate(curve.rate) && tested.has_strain(strain);
      csv += fmt::format("{},{},{},{},{},{},{:d},{:d},{:d}\n", text::csv_number(curve.temperature),
                         text::csv_number(curve.rate), text::csv_number(strain), cell(curve.stress, i),
                         cell(curve.lower, i), cell(curve.upper, i), !within, table.plausible, !result.doubts.empty());
    }
  }
  return csv;
}

std::string material_card(const FlowTable& table, const Run& run, const ExportOptions& options,
                          const std::vector<std::string>& warnings) {
  const Study& study = run.study;
  const double poisson = options.poisson.value_or(usual_poisson);
  std::string card = comment(fmt::format("Thermodynamic dislocation theory, from tdtfit: the {} of the study {}{}.",
                                         set_of(table), text::in_quotes(study.name),
                                         options.sample ? ", sample " + text::in_quotes(*options.sample) : ""));
  card += comment(fmt::format("Units: stress in {}, temperature in K, time in s.", name_of(options.stress_unit)));
  card += comment(fmt::format("Note: {}. Beyond the last strain and the outer temperatures, the stress stays constant.",
                              table_limits));
  for (const Doubt& doubt : run.result->doubts) card += comment("Warning: " + doubt.text);
  for (const std::string& warning : warnings) card += comment("Warning: " + warning + ".");

  card +=
      fmt::format("*MATERIAL, NAME={}\n", material_name(options.name.value_or(options.sample.value_or(study.name))));
  card += comment("Young's modulus, from the study's shear modulus and a Poisson's ratio that is not fitted");
  card += "*ELASTIC\n";
  for (const FlowCurve& curve : table.curves) {
    if (curve.rate != table.curves.front().rate) break;
    card +=
        fmt::format("{:.6e}, {:#.4g}, {:#.7g}\n",
                    2 * curve.shear_modulus * (1 + poisson) / size_of(options.stress_unit), poisson, curve.temperature);
  }
  return card + plastic_blocks(table, options.stress_unit);
}

}  // namespace tdtfit::report
