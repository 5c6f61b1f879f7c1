#include "report/terms_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "report/numbers.hpp"

namespace tdtfit::report {

std::string heating_advice(const Study& study, const std::vector<analysis::HeatedTest>& tests) {
  std::vector<std::string> names;
  for (const auto& [test, seconds, rise] : tests) {
    names.push_back(
        fmt::format("{} ({:.0f} K in {})", study.tests[test].name, rise, prefixed_unit("s", seconds)(seconds, 2)));
  }
  return fmt::format(
      "Plastic work heats {} too quickly for the heat to leave, but the fit holds the temperature constant. Try "
      "`adiabatic = true` there, with the material's `density` and `specific_heat`.",
      list_in_words(names));
}

std::string terms_advice(const Study& study, const analysis::HelpfulTerms& terms) {
  std::vector<std::string> keys;
  for (const std::string_view name : terms.names) keys.push_back(fmt::format("`{} = {{}}`", name));
  return fmt::format("The residuals point to a term that is off: with {} in [parameters], their RMS falls by {}.{}",
                     list_in_words(keys), percent(1 - terms.rms_ratio),
                     std::ranges::count_if(study.tests, &Test::fitted) > 1
                         ? " 'tdtfit validate' on both runs shows whether that also predicts better."
                         : "");
}

}  // namespace tdtfit::report
