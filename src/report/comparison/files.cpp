#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "report/comparison/documents.hpp"
#include "report/comparison/sentences.hpp"
#include "report/json.hpp"
#include "text/csv.hpp"

namespace tdtfit::report {
namespace {

std::string_view name_of(Verdict verdict) {
  constexpr std::array<std::string_view, 5> names{"same", "initial-state", "material", "unexplained", "inconclusive"};
  return names[static_cast<std::size_t>(verdict)];
}

std::string_view name_of(Finding finding) {
  constexpr std::array<std::string_view, 4> names{"different", "not-significant", "other-conditions",
                                                  "other-assumptions"};
  return names[static_cast<std::size_t>(finding)];
}

std::string_view name_of(SampleScatter::Basis basis) {
  constexpr std::array<std::string_view, 3> names{"stated", "estimated", "default"};
  return names[static_cast<std::size_t>(basis)];
}

std::optional<double> value_of(const Estimate& estimate) {
  if (estimate.status != Status::determined && estimate.status != Status::fixed) return std::nullopt;
  return estimate.value;
}

Json null_if_empty(std::string_view text) { return text.empty() ? Json() : Json(text); }

/// Empty for the mean of several.
std::string_view part_of(const ComparedQuantity& quantity, const std::vector<std::size_t>& entries) {
  return entries.size() == 1 ? std::string_view(quantity.entries[entries.front()].part) : "";
}

Json json_of(const Ratio& ratio) {
  return {{"name", ratio.name}, {"ratio", ratio.ratio}, {"lower", ratio.lower}, {"upper", ratio.upper}};
}

Json json_of(const std::vector<Ratio>& ratios) {
  Json list = Json::array();
  for (const Ratio& ratio : ratios) list.push_back(json_of(ratio));
  return list;
}

Json json_of(const Marginal& marginal) {
  return {{"median", marginal.median},
          {"lower", marginal.lower},
          {"upper", marginal.upper},
          {"from_data", marginal.from_data}};
}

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
  Json explanations = Json::array();
  for (const Explanation& one : pair.explanations) {
    explanations.push_back({{"ratios", json_of(one.ratios)}, {"p_value", one.p_value}});
  }
  return {{"a", names[pair.a]},
          {"b", names[pair.b]},
          {"different", pair.different()},
          {"p_value", pair.one_set.p_value},
          {"verdict", name_of(pair.verdict)},
          {"one_set", json_of(pair.one_set)},
          {"one_material", pair.one_material ? json_of(*pair.one_material) : Json()},
          {"strength", json_of(pair.strength)},
          {"common_conditions", pair.common_conditions},
          {"differs_in_shape", pair.differs_in_shape},
          {"strength_p_value", pair.strength_p},
          {"shape_p_value", pair.shape_p},
          {"other_metal", pair.other_metal},
          {"explanations", explanations},
          {"allowed_changes", json_of(pair.allowed_changes)}};
}

Json json_of(const ComparedQuantity& quantity, const std::vector<std::string>& names) {
  Json values = Json::array();
  for (const Entry& entry : quantity.entries) {
    values.push_back({{"run", names[entry.run]},
                      {"part", null_if_empty(entry.part)},
                      {"status", tdtfit::name_of(entry.estimate.status)},
                      {"value", or_null(value_of(entry.estimate))},
                      {"lower", or_null(entry.estimate.lower)},
                      {"upper", or_null(entry.estimate.upper)},
                      {"posterior", entry.posterior ? json_of(*entry.posterior) : Json()}});
  }
  Json differences = Json::array();
  for (const Difference& difference : quantity.differences) {
    const Entry& a = quantity.entries[difference.a.front()];
    const Entry& b = quantity.entries[difference.b.front()];
    differences.push_back({{"a", names[a.run]},
                           {"a_part", null_if_empty(part_of(quantity, difference.a))},
                           {"b", names[b.run]},
                           {"b_part", null_if_empty(part_of(quantity, difference.b))},
                           {"value", difference.value},
                           {"lower", difference.lower},
                           {"upper", difference.upper},
                           {"p_value", difference.p_value},
                           {"finding", name_of(difference.finding)},
                           {"relative", difference.ratio ? json_of(*difference.ratio) : Json()},
                           {"a_specimens", difference.a.size()},
                           {"b_specimens", difference.b.size()},
                           {"temperature", quantity.is_parameter ? Json() : Json(a.temperature)},
                           {"strain_rate", quantity.is_parameter ? Json() : Json(a.strain_rate)}});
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
  for (const Entry& entry : quantity.entries) {
    const Estimate& estimate = entry.estimate;
    text += line_of({"value", quantity.name, quantity.strain, names[entry.run], entry.part, "", "",
                     tdtfit::name_of(estimate.status), value_of(estimate), estimate.lower, estimate.upper});
    if (!entry.posterior) continue;
    text += line_of({"posterior", quantity.name, quantity.strain, names[entry.run], entry.part, "", "", "",
                     entry.posterior->median, entry.posterior->lower, entry.posterior->upper});
  }
  for (const Difference& one : quantity.differences) {
    const Entry& a = quantity.entries[one.a.front()];
    const Entry& b = quantity.entries[one.b.front()];
    text += line_of({"difference", quantity.name, quantity.strain, names[a.run], part_of(quantity, one.a), names[b.run],
                     part_of(quantity, one.b), name_of(one.finding), one.value, one.lower, one.upper, one.p_value});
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
  Json& doubts = json["doubts"] = Json::array();
  for (std::size_t run = 0; run < names.size(); ++run) {
    for (const Doubt& doubt : runs[run].result->doubts) doubts.emplace_back(doubt_json(doubt))["run"] = names[run];
  }
  for (std::size_t run = 0; run < names.size(); ++run) {
    const SampleScatter& used = comparison.scatters[run];
    json["scatters"].push_back({{"run", names[run]},
                                {"specimens", used.specimens},
                                {"basis", name_of(used.basis)},
                                {"scatter", used.value},
                                {"lower", used.lower},
                                {"upper", used.upper}});
  }
  for (const std::vector<std::size_t>& group : comparison.groups) {
    Json& members = json["groups"].emplace_back(Json::array());
    for (const std::size_t run : group) members.push_back(names[run]);
  }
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
    for (std::size_t i = 0; i < pair.explanations.size(); ++i) {
      const std::string number = std::to_string(i + 1);
      for (const Ratio& one : pair.explanations[i].ratios) {
        text += line_of({"explanation",
                         one.name,
                         {},
                         names[pair.a],
                         "",
                         names[pair.b],
                         "",
                         number,
                         one.ratio,
                         one.lower,
                         one.upper,
                         pair.explanations[i].p_value});
      }
    }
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
