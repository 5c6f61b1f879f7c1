#include "model/named_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "tdtfit/errors.hpp"

namespace tdtfit::model {

Values values_of(const Parameters& parameters, const Terms& terms) {
  const LawInfo& law = tdt_info();
  Values values = law.completed(parameters.items);
  for (const auto& [name, value] : terms) {
    const auto row = law.find(name);
    if (!row || !law[*row].optional()) {
      std::string known;
      for (const ParameterSpec& spec : law.parameters) {
        if (spec.optional()) known += fmt::format("{}{}", known.empty() ? "" : ", ", spec.name);
      }
      throw InputError(fmt::format("there is no optional term \"{}\"; the terms are {}", name, known));
    }
    values[*row] = value;
  }
  return values;
}

Parameters parameters_of(std::span<const double> values) {
  Parameters parameters;
  std::ranges::copy(values.first(parameter_count), parameters.items.begin());
  return parameters;
}

Terms terms_of(std::span<const double> values) {
  Terms terms;
  for (std::size_t row = parameter_count; row < values.size(); ++row) {
    const ParameterSpec& spec = tdt_info()[row];
    if (values[row] != spec.neutral) terms.emplace(spec.name, values[row]);
  }
  return terms;
}

}  // namespace tdtfit::model
