#include "input/study/study_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "input/corrections/pipeline.hpp"
#include "input/limits.hpp"
#include "model/laws/tdt.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using Type = Setting::Type;

struct StudyKeys {
  Keys keys;
  Setting material = keys["material"];
  Setting parameters = keys["parameters"];
  Setting test = keys["test"];
  Setting search = keys["search"];
};

struct ParameterKeys {
  Keys keys;
  Setting min = keys["min"];
  Setting max = keys["max"];
  Setting start = keys["start"];
  Setting per_sample = keys["per_sample"];
};

struct SearchKeys {
  Keys keys;
  Setting starts = keys["starts"];
  Setting seed = keys["seed"];
};

double read_value(const Setting& setting, const ParameterInfo& info) {
  const bool kelvins = !info.unit.empty() && text::has_dimension(setting.spelling, Dimension::temperature);
  if (!kelvins && !text::has_dimension(setting.spelling, Dimension::strain)) setting.refuse("must be a finite number");
  return setting.positive(kelvins ? Dimension::temperature : Dimension::strain);
}

ParameterSetting read_parameter(const Setting& setting, const ParameterInfo& info) {
  if (setting && setting.type != Type::table) {
    const double value = read_value(setting, info);
    return {.min = value, .max = value};
  }
  const auto keys = read_keys<ParameterKeys>(setting);
  ParameterSetting parameter{.min = keys.min ? read_value(keys.min, info) : info.min,
                             .max = keys.max ? read_value(keys.max, info) : info.max,
                             .per_sample = keys.per_sample && keys.per_sample.boolean()};
  if (parameter.min > parameter.max || (parameter.fixed() && !(keys.min && keys.max))) {
    setting.refuse(fmt::format("has min = {:g}, which is not below max = {:g}. Give both, the lower as min",
                               parameter.min, parameter.max));
  }
  if (parameter.fixed() && parameter.per_sample) setting.refuse("is fixed by min = max, so it cannot be per_sample");
  if (keys.start) {
    const double start = read_value(keys.start, info);
    if (start < parameter.min || start > parameter.max) {
      setting.refuse(
          fmt::format("has start = {:g}, outside its bounds {:g} to {:g}. Move the start, or set min and max", start,
                      parameter.min, parameter.max));
    }
    parameter.start = start;
  }
  return parameter;
}

PerParameter<ParameterSetting> read_parameters(const Setting& table) {
  Keys keys(table);
  PerParameter<ParameterSetting> parameters;
  for (const ParameterInfo& info : parameter_table) parameters[info.id] = read_parameter(keys[info.name], info);
  keys.refuse_unknown();
  return parameters;
}

SearchSettings read_search(const Setting& table) {
  const auto keys = read_keys<SearchKeys>(table);
  SearchSettings search;
  if (keys.starts) search.starts = static_cast<int>(keys.starts.integer(1, max_starts));
  if (keys.seed)
    search.seed = static_cast<std::uint64_t>(keys.seed.integer(0, std::numeric_limits<std::int64_t>::max()));
  return search;
}

}  // namespace

void check_feasible(const StudyPlan& plan, const Test& test) {
  // Large values favour every condition, except that rho_i can be too large as well as too small.
  Parameters kindest;
  for (const ParameterInfo& info : parameter_table) kindest[info.id] = plan.study.parameters[info.id].max;
  const ParameterSetting& rho_i = plan.study.parameters[Parameter::rho_i];
  const model::LoadPath path = model::make_load_path(test.experiment, std::array{LoadPoint{}});
  std::string why;
  constexpr int trials = 32;
  for (int i = 0; i <= trials; ++i) {
    kindest[Parameter::rho_i] = rho_i.min * std::pow(rho_i.max / rho_i.min, static_cast<double>(i) / trials);
    const auto failure = model::check_feasible(test.experiment, kindest, path);
    if (!failure) return;
    why = failure->message;
  }
  plan.parameters.refuse(
      fmt::format("leave the test {} without a solution: {}. Change them, or check the test's temperature and rate",
                  text::in_quotes(test.name), why));
}

StudyPlan plan_study(const std::string& text, const std::filesystem::path& file, Completeness completeness) {
  const Setting root = parse_settings(text, file.string());
  const auto keys = read_keys<StudyKeys>(root);
  StudyPlan plan{.study = {.name = file.stem().string(),
                           .text = text,
                           .parameters = read_parameters(keys.parameters),
                           .search = read_search(keys.search)},
                 .parameters = keys.parameters};
  if (!keys.test) keys.test.refuse("is missing. Add a [[test]] table");
  if (keys.test.type != Type::list) keys.test.refuse("must be written [[test]], with two brackets");
  if (keys.test.list().size() > max_tests) {
    keys.test.children[max_tests].refuse(
        fmt::format("is one more than the limit of {} tests. Split the study", max_tests));
  }
  for (const Setting& table : keys.test.list()) {
    TestPlan next = read_test_table(table, keys.material, file.parent_path(), completeness);
    if (std::ranges::any_of(plan.tests, [&](const TestPlan& other) { return other.test.name == next.test.name; })) {
      table.refuse(
          fmt::format("has the name {} of an earlier one. Give each its own name; replicates may share a sample",
                      text::in_quotes(next.test.name)));
    }
    plan.tests.push_back(std::move(next));
  }
  return plan;
}

Study carry_out(const StudyPlan& plan) {
  Study study = plan.study;
  for (const auto& [test, data] : plan.tests) {
    study.tests.push_back(data ? with_data(test, *data) : test);
    check_feasible(plan, study.tests.back());
  }
  return study;
}

Study parse_study(const std::string& text, const std::filesystem::path& file) {
  return carry_out(plan_study(text, file));
}

std::string read_study_text(const std::filesystem::path& file) {
  std::string text = text::decode(text::read_bytes(file, max_study_bytes), file.string()).text;
  text::replace_all(text, "\u00A0", " ");  // Text pasted from a web page or a word processor has these.
  return text;
}

}  // namespace tdtfit::input

namespace tdtfit {

Study load_study(const std::filesystem::path& file) { return input::parse_study(input::read_study_text(file), file); }

}  // namespace tdtfit
