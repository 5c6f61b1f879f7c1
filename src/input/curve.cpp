#include "input/curve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {

std::optional<double> TemperatureLog::at(const Reading& reading) const {
  constexpr std::size_t reach = 50;   // Lines. A logger may read its thermocouple less often than its load cell.
  constexpr double per_kelvin = 100;  // Finer digits are those of the float, and not of the file.
  const std::size_t own = reading.line - first_line;
  for (std::size_t distance = 0; distance <= reach && own < kelvin.size(); ++distance) {
    for (const std::size_t i : {own - std::min(own, distance), std::min(own + distance, kelvin.size() - 1)}) {
      if (!std::isnan(kelvin[i])) return std::round(per_kelvin * static_cast<double>(kelvin[i])) / per_kelvin;
    }
  }
  return std::nullopt;
}

std::string Curve::show_load(double load) const {
  return kind == TestKind::torsion ? fmt::format("{:.5g} deg", load / degree + 0.0) : fmt::format("{:.4g}", load + 0.0);
}

std::string Curve::show_response(double response) const {
  return kind == TestKind::torsion ? fmt::format("{:.4g} N m", response + 0.0)
                                   : fmt::format("{:.4g} MPa", response / 1e6 + 0.0);
}

std::string Curve::show_rate(double rate) const {
  if (kind == TestKind::uniaxial) return fmt::format("{:.3g} 1/s", rate);
  const double degrees = rate / degree;
  return fmt::format("{:.4g} deg/s{}", degrees, degrees < 0.1 ? fmt::format(" ({:.3g} deg/min)", 60 * degrees) : "");
}

void Curve::report(Correction correction, std::string_view what) {
  notes.push_back(fmt::format("{} (corrections.{})", what, correction_names.at(static_cast<std::size_t>(correction))));
}

void Curve::warn_first(std::string warning) { warnings.insert(warnings.begin(), std::move(warning)); }

void Curve::mark(Phase phase, std::size_t begin, std::size_t end, bool kept) {
  if (begin >= end) return;
  const auto [first, last] = std::minmax(readings[begin].line, readings[end - 1].line);
  phases.push_back({phase, first, last, kept});
}

void Curve::leave_out(Phase phase, std::size_t begin, std::size_t end) {
  mark(phase, begin, end, false);
  readings.erase(readings.begin() + static_cast<std::ptrdiff_t>(begin),
                 readings.begin() + static_cast<std::ptrdiff_t>(end));
}

void Curve::refuse(const Reading& at, std::string_view why) const {
  throw InputError(fmt::format("{}:{}: {}", file, at.line, why));
}

std::string lines_between(const Reading& first, const Reading& last) {
  const auto [low, high] = std::minmax(first.line, last.line);
  return low == high ? fmt::format("line {}", low) : fmt::format("lines {} to {}", low, high);
}

std::string first_few(std::vector<std::string> places) {
  constexpr std::size_t most = 8;
  const bool more = places.size() > most;
  places.resize(std::min(places.size(), most));
  return text::join(places) + (more ? " and more" : "");
}

}  // namespace tdtfit::input
