#include "input/study/parameters_table.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "model/laws/tdt.hpp"
#include "model/named_values.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using model::ParameterSpec;

struct ParameterKeys {
  Keys keys;
  Setting min = keys["min"];
  Setting max = keys["max"];
  Setting start = keys["start"];
  Setting per_sample = keys["per_sample"];
  Setting prior = keys["prior"];
};

struct PriorKeys {
  Keys keys;
  Setting median = keys["median"];
  Setting factor = keys["factor"];
};

bool is_number(const Setting& setting) { return text::has_dimension(setting.spelling, Dimension::strain); }

double read_number(const Setting& setting, std::string_view unit = "") {
  const bool kelvins = unit == "K" && text::has_dimension(setting.spelling, Dimension::temperature);
  if (!kelvins && !is_number(setting)) setting.refuse("must be a finite number");
  return setting.positive(kelvins ? Dimension::temperature : Dimension::strain);
}

Prior read_prior(const Setting& setting, const ParameterSpec& spec) {
  const auto keys = read_keys<PriorKeys>(setting);
  if (!keys.median || !keys.factor)
    setting.refuse("needs a median and a factor, as in { median = 0.03, factor = 1.5 }");
  const Prior prior{read_number(keys.median, spec.unit), read_number(keys.factor)};
  if (prior.factor <= 1) keys.factor.refuse("must be above 1. To fix the parameter, give it a value alone");
  return prior;
}

ParameterSetting read_parameter(const Setting& setting, const ParameterSpec& spec) {
  if (setting && setting.type != Setting::Type::table) {
    const double value = read_number(setting, spec.unit);
    return {.min = value, .max = value};
  }
  const auto keys = read_keys<ParameterKeys>(setting);
  ParameterSetting parameter{.min = keys.min ? read_number(keys.min, spec.unit) : spec.min,
                             .max = keys.max ? read_number(keys.max, spec.unit) : spec.max,
                             .per_sample = keys.per_sample && keys.per_sample.boolean()};
  if (parameter.min > parameter.max || (parameter.fixed() && !(keys.min && keys.max))) {
    setting.refuse(fmt::format("has min = {:g}, which is not below max = {:g}. Give both, the lower as min",
                               parameter.min, parameter.max));
  }
  if (parameter.fixed() && parameter.per_sample) setting.refuse("is fixed by min = max, so it cannot be per_sample");
  if (parameter.fixed() && keys.prior) setting.refuse("is fixed by min = max, so it cannot have a prior");
  const auto require_within_bounds = [&](std::string_view key, double value) {
    if (value >= parameter.min && value <= parameter.max) return;
    setting.refuse(fmt::format("has {0} = {1:g}, outside its bounds {2:g} to {3:g}. Move the {0}, or set min and max",
                               key, value, parameter.min, parameter.max));
  };
  if (keys.start) require_within_bounds("start", parameter.start.emplace(read_number(keys.start, spec.unit)));
  if (keys.prior) require_within_bounds("median", parameter.prior.emplace(read_prior(keys.prior, spec)).median);
  return parameter;
}

}  // namespace

void read_parameters(const Setting& table, Study& study) {
  Keys keys(table);
  for (const ParameterSpec& spec : model::tdt_info().parameters) {
    const Setting setting = keys[spec.name];
    if (!spec.optional()) {
      study.parameters[find_parameter(spec.name).value()] = read_parameter(setting, spec);
    } else if (setting && !(is_number(setting) && setting.quantity(Dimension::strain) == spec.neutral)) {
      study.terms.emplace(spec.name, read_parameter(setting, spec));
    }
  }
  keys.refuse_unknown();
}

void check_feasible(const Study& study, const Test& test, const Setting& table) {
  // Large values favour every condition, except that an initial density can be too large as well as too small. So that
  // is tried across its bounds, in steps of a factor 1.7 at the default ones. Optional terms only add conditions.
  constexpr int steps = 32;
  const model::LawInfo& law = model::tdt_info();
  const model::LoadPath path = model::make_load_path(test.experiment, std::array{LoadPoint{}});
  model::Values kindest = law.typical_values();
  std::string why;
  for (int step = 0; step <= steps; ++step) {
    for (std::size_t row = 0; row < law.size() && !law[row].optional(); ++row) {
      const ParameterSetting& bounds = study.parameters[find_parameter(law[row].name).value()];
      const bool scanned = law[row].role == model::Role::initial_state && law[row].safer == model::Safer::lower;
      kindest[row] = scanned ? bounds.min * std::pow(bounds.max / bounds.min, 1.0 * step / steps) : bounds.max;
    }
    const auto failure = model::check_feasible(test.experiment, model::parameters_of(kindest), path);
    if (!failure) return;
    why = failure->message;
  }
  table.refuse(
      fmt::format("leave the test {} without a solution: {}. Change them, or check the test's temperature and rate",
                  text::in_quotes(test.name), why));
}

}  // namespace tdtfit::input
