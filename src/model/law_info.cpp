#include "model/law_info.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tdtfit::model {

std::optional<std::size_t> LawInfo::find(std::string_view name) const {
  const auto found = std::ranges::find(parameters, name, &ParameterSpec::name);
  if (found == parameters.end()) return std::nullopt;
  return found - parameters.begin();
}

Values LawInfo::typical_values() const {
  Values values;
  for (const ParameterSpec& spec : parameters) values.push_back(spec.neutral.value_or(spec.typical));
  return values;
}

Values LawInfo::completed(std::span<const double> values) const {
  if (values.size() > size()) {
    throw InputError(fmt::format("{} values were given for {} parameters", values.size(), size()));
  }
  Values all(size());
  std::ranges::copy(values, all.begin());
  for (std::size_t row = values.size(); row < size(); ++row) {
    const ParameterSpec& spec = parameters[row];
    if (!spec.neutral) throw InputError(fmt::format("the parameter {} has no value", spec.name));
    all[row] = *spec.neutral;
  }
  return all;
}

std::optional<Failure> LawInfo::check(std::span<const double> values) const {
  for (std::size_t row = 0; row < size(); ++row) {
    const double value = values[row];
    if ((value > 0 && std::isfinite(value)) || value == parameters[row].neutral) continue;
    return Failure{Failure::Kind::infeasible, fmt::format("{} = {} is not positive", parameters[row].name, value)};
  }
  return std::nullopt;
}

}  // namespace tdtfit::model
