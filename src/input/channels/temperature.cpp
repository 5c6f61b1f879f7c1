#include "input/channels/temperature.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "tdtfit/errors.hpp"

namespace tdtfit::input {
namespace {

std::string show_temperature(double kelvin) {
  constexpr double ice_point = 273.15;
  return fmt::format("{:.0f} K ({:.0f} °C)", kelvin, std::round(kelvin - ice_point) + 0.0);
}

}  // namespace

std::optional<Channel> temperature_channel(const Table& table, const DataRequest& request, Questions& questions) {
  std::vector<Column> likeliest = likeliest_columns(table, Role::temperature);
  if (!request.temperature) {
    // A thermocouple that is not connected logs zeros. Of several, the first is the one that controls the furnace.
    std::erase_if(likeliest, [](const Column& column) {
      return std::ranges::none_of(column.preview, [](double value) { return std::abs(value) > 0; });
    });
    if (likeliest.empty()) return std::nullopt;
    likeliest.resize(1);
  }
  Questions doubts;
  Questions& asked = request.temperature ? questions : doubts;
  const ColumnHint hint = request.temperature.value_or(ColumnHint{});
  std::optional<Channel> channel = choose_column(table, Role::temperature, hint, likeliest, asked);
  if (channel) apply_unit(*channel, hint, asked);
  if (!channel || !asked.empty()) return std::nullopt;
  if (!request.temperature) channel->passed_over.clear();
  return channel;
}

TemperatureLog log_temperatures(const Channel& channel, std::span<const std::uint32_t> lines,
                                std::span<const double> values) {
  constexpr double hottest = 4000;  // K. No metal is solid there. An open thermocouple logs 9999 or -999.
  const double offset = unit_for(channel.unit, Role::temperature).value_or(text::Unit{}).offset;
  TemperatureLog log{.column = channel.column.describe(), .first_line = lines.front()};
  log.kelvin.assign(lines.back() - lines.front() + 1, std::numeric_limits<float>::quiet_NaN());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double kelvin = values[i] * channel.factor + offset;
    if (kelvin > 0 && kelvin < hottest) log.kelvin[lines[i] - log.first_line] = static_cast<float>(kelvin);
  }
  return log;
}

void settle_temperature(Curve& curve, const DataRequest& request, Experiment& experiment) {
  constexpr double tolerance = 10;  // K. A furnace and a thermocouple together hold a specimen closer than this.
  const std::optional<double> measured = curve.start_temperature;
  const std::string& column = curve.temperatures.column;
  if (request.temperature) {
    if (!measured) {
      throw InputError(fmt::format("{}: {} has no temperature where loading starts. Check its unit, or state one. {}",
                                   curve.file, column, remedy(request.place, {{"temperature", "\"VALUE K\""}})));
    }
    experiment.temperature = *measured;
    curve.notes.push_back(
        fmt::format("The temperature is {}, from {} where loading starts.", show_temperature(*measured), column));
  } else if (measured && experiment.temperature > 0 && std::abs(*measured - experiment.temperature) > tolerance) {
    curve.warnings.push_back(fmt::format(
        "The temperature is taken as {}, but {} has {} where loading starts. Correct it, or use the measured one "
        "with temperature.column (--temperature-column).",
        show_temperature(experiment.temperature), column, show_temperature(*measured)));
  }
}

}  // namespace tdtfit::input
