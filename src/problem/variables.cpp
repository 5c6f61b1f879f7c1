#include "problem/variables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/named_values.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::problem {
namespace {

Setting as_stated(const ParameterSetting& stated, const model::ParameterSpec& spec) {
  return {.min = stated.min,
          .max = stated.max,
          .start = stated.start,
          .prior = stated.prior.value_or(spec.prior),
          .scope = stated.per_sample ? Scope::sample : Scope::study};
}

Setting by_default(const model::ParameterSpec& spec) {
  return {.min = spec.neutral.value_or(spec.min),
          .max = spec.neutral.value_or(spec.max),
          .prior = spec.prior,
          .off = spec.optional()};
}

}  // namespace

Settings settings_of(const Study& study, const model::LawInfo& law) {
  const bool is_tdt = law.parameters.data() == model::tdt_info().parameters.data();
  const std::size_t from_paper = is_tdt ? parameter_count : 0;
  Settings settings;
  for (std::size_t row = 0; row < law.size(); ++row) {
    settings.push_back(row < from_paper ? as_stated(study.parameters.items[row], law[row]) : by_default(law[row]));
  }
  for (const auto& [name, stated] : study.terms) {
    const std::optional<std::size_t> row = law.find(name);
    if (!row || *row < from_paper) throw InputError(fmt::format("the model has no optional term \"{}\"", name));
    settings[*row] = as_stated(stated, law[*row]);
  }
  return settings;
}

bool Variable::applies_to(const Study& study, std::size_t index) const {
  return test ? *test == index : !sample || *sample == study.tests[index].sample;
}

double Variable::value_at(double x) const { return x >= 1 ? max : std::min(min * std::exp(x * log_range()), max); }

double Variable::place_of(double value) const { return std::log(value / min) / log_range(); }

double Variable::log_range() const { return std::log(max / min); }

std::vector<Variable> variables_of(const Study& study, const std::vector<std::size_t>& fitted_tests,
                                   const model::LawInfo& law, const Settings& settings) {
  std::vector<Variable> variables;
  const auto add_all = [&](Scope scope, const std::optional<std::string>& sample, std::optional<std::size_t> test) {
    for (std::size_t row = 0; row < law.size(); ++row) {
      const Setting& setting = settings[row];
      const model::ParameterSpec& spec = law[row];
      if (setting.fixed() || setting.scope != scope) continue;
      Variable variable{row,  spec.name,   spec.unit,   scope,         sample,
                        test, setting.min, setting.max, setting.prior, spec.neutral};
      variable.inert = std::ranges::none_of(fitted_tests, [&](std::size_t index) {
        return variable.applies_to(study, index) && spec.acts_in(study.tests[index].experiment.kind);
      });
      variables.push_back(std::move(variable));
    }
  };

  add_all(Scope::study, std::nullopt, std::nullopt);
  std::vector<std::string_view> samples;
  for (const std::size_t test : fitted_tests) {
    const std::string& sample = study.tests[test].sample;
    if (std::ranges::find(samples, sample) != samples.end()) continue;
    samples.emplace_back(sample);
    add_all(Scope::sample, sample, std::nullopt);
  }
  for (const std::size_t test : fitted_tests) add_all(Scope::test, study.tests[test].sample, test);
  return variables;
}

}  // namespace tdtfit::problem
