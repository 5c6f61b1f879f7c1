#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "report/comparison_report.hpp"
#include "report/comparison_tables.hpp"
#include "text/csv.hpp"

namespace tdtfit::report {
namespace {

using Json = nlohmann::ordered_json;

std::string_view name_of(Verdict verdict) {
  constexpr std::array<std::string_view, 5> names{"same", "initial-state", "material", "unexplained", "inconclusive"};
  return names[static_cast<std::size_t>(verdict)];
}

std::string_view name_of(Finding finding) {
  constexpr std::array<std::string_view, 4> names{"different", "not-significant", "other-conditions",
                                                  "other-assumptions"};
  return names[static_cast<std::size_t>(finding)];
}

std::optional<double> value_of(const Estimate& estimate) {
  if (estimate.status != Status::determined && estimate.status != Status::fixed) return std::nullopt;
  return estimate.value;
}

Json or_null(std::optional<double> value) { return value ? Json(*value) : Json(); }

Json part_of(const Entry& entry) { return entry.part.empty() ? Json() : Json(entry.part); }

Json json_of(const JointTest& test) {
  return {{"p_value", test.p_value},
          {"unadjusted_p_value", test.unadjusted_p},
          {"excess_cost", test.excess},
          {"constraints", test.constraints},
          {"noise_degrees_of_freedom", test.noise_freedom},
          {"starts", test.starts},
          {"minimum_confirmed", test.minimum_is_sure}};
}

Json json_of(const PairComparison& pair, const std::vector<std::string>& names) {
  return {{"a", names[pair.a]},
          {"b", names[pair.b]},
          {"different", pair.different()},
          {"p_value", pair.one_set.p_value},
          {"verdict", name_of(pair.verdict)},
          {"one_set", json_of(pair.one_set)},
          {"one_material", pair.one_material ? json_of(*pair.one_material) : Json()}};
}

Json json_of(const ComparedQuantity& quantity, const std::vector<std::string>& names) {
  Json values = Json::array();
  for (const Entry& entry : quantity.entries) {
    values.push_back({{"run", names[entry.run]},
                      {"part", part_of(entry)},
                      {"status", tdtfit::name_of(entry.estimate.status)},
                      {"value", or_null(value_of(entry.estimate))},
                      {"lower", or_null(entry.estimate.lower)},
                      {"upper", or_null(entry.estimate.upper)}});
  }
  Json differences = Json::array();
  for (const Difference& difference : quantity.differences) {
    const Entry& a = quantity.entries[difference.a];
    const Entry& b = quantity.entries[difference.b];
    differences.push_back({{"a", names[a.run]},
                           {"a_part", part_of(a)},
                           {"b", names[b.run]},
                           {"b_part", part_of(b)},
                           {"value", difference.value},
                           {"lower", difference.lower},
                           {"upper", difference.upper},
                           {"p_value", difference.p_value},
                           {"finding", name_of(difference.finding)}});
  }
  return {
      {"name", quantity.name}, {"strain", or_null(quantity.strain)}, {"values", values}, {"differences", differences}};
}

struct CsvRow {
  std::string_view kind;
  std::string_view quantity;
  std::optional<double> strain;
  std::string_view a;
  std::string_view a_part;
  std::string_view b;
  std::string_view b_part;
  std::string_view status;
  std::optional<double> value;
  std::optional<double> lower;
  std::optional<double> upper;
  std::optional<double> p_value;
};

std::string line_of(const CsvRow& row) {
  using text::csv_text;
  const auto cell = [](std::optional<double> value) { return value ? text::csv_number(*value) : ""; };
  return fmt::format("{},{},{},{},{},{},{},{},{},{},{},{}\n", row.kind, row.quantity, cell(row.strain), csv_text(row.a),
                     csv_text(row.a_part), csv_text(row.b), csv_text(row.b_part), row.status, cell(row.value),
                     cell(row.lower), cell(row.upper), cell(row.p_value));
}

std::string lines_of(const ComparedQuantity& quantity, const std::vector<std::string>& names) {
  std::string text;
  for (const auto& [run, part, estimate] : quantity.entries) {
    text += line_of({"value", quantity.name, quantity.strain, names[run], part, "", "",
                     tdtfit::name_of(estimate.status), value_of(estimate), estimate.lower, estimate.upper});
  }
  for (const Difference& one : quantity.differences) {
    const Entry& a = quantity.entries[one.a];
    const Entry& b = quantity.entries[one.b];
    text += line_of({"difference", quantity.name, quantity.strain, names[a.run], a.part, names[b.run], b.part,
                     name_of(one.finding), one.value, one.lower, one.upper, one.p_value});
  }
  return text;
}

}  // namespace

std::string comparison_json(const std::vector<Run>& runs, const Comparison& comparison) {
  const std::vector<std::string>& names = comparison.names;
  const bool complete = std::ranges::all_of(runs, [](const Run& run) { return run.result->complete; });
  Json json{{"format", 1}, {"complete", complete}, {"conclusion", conclusion_of(comparison)}, {"runs", names}};
  for (const PairComparison& pair : comparison.pairs) json["pairs"].push_back(json_of(pair, names));
  for (const ComparedQuantity& quantity : comparison.quantities) json["quantities"].push_back(json_of(quantity, names));
  json["predictions"] = comparison.predictions;
  json["warnings"] = comparison.warnings;
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string comparison_csv(const Comparison& comparison) {
  const std::vector<std::string>& names = comparison.names;
  std::string text = "kind,quantity,strain,a,a_part,b,b_part,status,value,lower,upper,p_value\n";
  for (const PairComparison& pair : comparison.pairs) {
    text += line_of({.kind = "pair",
                     .a = names[pair.a],
                     .b = names[pair.b],
                     .status = name_of(pair.verdict),
                     .p_value = pair.one_set.p_value});
  }
  for (const ComparedQuantity& quantity : comparison.quantities) text += lines_of(quantity, names);
  for (std::size_t a = 0; a < names.size(); ++a) {
    for (std::size_t b = 0; b < names.size(); ++b) {
      text += line_of({.kind = "prediction",
                       .quantity = "rms_over_peak",
                       .a = names[a],
                       .b = names[b],
                       .value = comparison.predictions[a][b]});
    }
  }
  return text;
}

}  // namespace tdtfit::report
