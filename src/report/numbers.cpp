#include "report/numbers.hpp"
#include "model/named_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "problem/weights.hpp"

namespace tdtfit::report {
namespace {

/// Of a number that was printed here. strtod would follow the locale, which a Python program may have set.
double value_of(std::string_view text) {
  double value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

constexpr std::string_view dash = "–";

/// Enough digits to show about two of the interval's width.
int digits_for(double value, double width) {
  if (!(width > 0) || value == 0) return 3;
  const double digits = 2 + std::floor(std::log10(std::abs(value))) - std::floor(std::log10(width));
  return static_cast<int>(std::clamp(digits, 2.0, 7.0));
}

}  // namespace

std::string number(double value, int digits) {
  if (!std::isfinite(value)) return std::string(dash);
  if (value == 0) return "0";
  const std::string scientific = fmt::format("{:.{}e}", value, digits - 1);
  const std::size_t mark = scientific.find('e');
  const int exponent = std::stoi(scientific.substr(mark + 1));
  if (exponent < -3 || exponent > 5) return fmt::format("{}e{}", scientific.substr(0, mark), exponent);
  return fmt::format("{:.{}f}", value_of(scientific), std::max(0, digits - 1 - exponent));
}

int digits_in(double value) {
  int digits = 1;
  while (digits < 6 && std::abs(value_of(number(value, digits)) / value - 1) > 1e-9) ++digits;
  return digits;
}

std::string count_of(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string list_in_words(std::vector<std::string> items) {
  constexpr std::size_t longest = 12;  // room for every parameter
  if (items.size() > longest) {
    items[longest - 1] = fmt::format("{} more", items.size() - (longest - 1));
    items.resize(longest);
  }
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i) {
    text += (i == 0 ? "" : i + 1 == items.size() ? " and " : ", ") + items[i];
  }
  return text;
}

std::string percent(double fraction, int digits) { return Unit{"%", 0.01}(fraction, digits); }

std::string Unit::operator()(double value, int digits) const {
  const std::string text = number(value / size, digits);
  if (symbol.empty() || !std::isfinite(value)) return text;
  return text + (symbol.starts_with("°") ? "" : " ") + symbol;
}

std::string Unit::title(std::string_view quantity) const {
  return symbol.empty() ? std::string(quantity) : fmt::format("{} ({})", quantity, symbol);
}

Unit prefixed_unit(std::string_view symbol, double typical) {
  constexpr std::array<std::string_view, 8> prefixes{"p", "n", "µ", "m", "", "k", "M", "G"};
  const bool usable = std::isfinite(typical) && typical != 0;
  const double power = usable ? std::clamp(std::floor(std::log10(std::abs(typical)) / 3), -4.0, 3.0) : 0;
  return {fmt::format("{}{}", prefixes[static_cast<std::size_t>(power + 4)], symbol), std::pow(1000, power)};
}

TestAxes axes_of(const Test& test) {
  if (test.experiment.kind == TestKind::uniaxial) return {"True strain", {}, "True stress", megapascal};
  return {"Twist", {"°", degree}, "Torque", prefixed_unit("N m", problem::peak_response(test))};
}

std::string finding(const Estimate& estimate, const Unit& unit) {
  if (estimate.status == Status::fixed) return unit(estimate.value, digits_in(estimate.value / unit.size));
  if (estimate.lower && estimate.upper) {
    const auto digits = [&](double value) { return digits_for(value, *estimate.upper - *estimate.lower); };
    const auto end = [&](double value) { return number(value / unit.size, digits(value)); };
    return fmt::format("{} ({} to {})", unit(estimate.value, digits(estimate.value)), end(*estimate.lower),
                       end(*estimate.upper));
  }
  if (estimate.lower) return "at least " + unit(*estimate.lower);
  if (estimate.upper) return "at most " + unit(*estimate.upper);
  return std::string(dash);
}

const model::ParameterSpec& spec_of(std::string_view name) {
  return model::tdt_info()[model::tdt_info().find(name).value()];
}

std::string_view verdict(Status status) {
  if (status == Status::lower_limit) return "lower limit";
  if (status == Status::upper_limit) return "upper limit";
  return name_of(status);
}

std::string title_of(const DerivedResult& quantity) {
  if (quantity.name == "proof_stress") return "0.2 % proof stress";
  if (quantity.name == "yield_stress") return "Yield stress, at no plastic strain";
  std::string title = quantity.name;
  std::replace(title.begin(), title.end(), '_', ' ');
  title[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(title[0])));
  return quantity.strain ? fmt::format("{} at strain {:g}", title, *quantity.strain) : title;
}

}  // namespace tdtfit::report
