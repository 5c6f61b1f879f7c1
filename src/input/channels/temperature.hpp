#pragma once

#include <optional>
#include <span>

#include "input/channels/channels.hpp"
#include "input/curve.hpp"

namespace tdtfit::input {

/// The column of the specimen's temperature. Unless the study asks for one, a doubt gives nothing and no question.
std::optional<Channel> temperature_channel(const Table& table, const DataRequest& request, Questions& questions);

/// `values` are the channel's numbers in these lines.
TemperatureLog log_temperatures(const Channel& channel, std::span<const std::uint32_t> lines,
                                std::span<const double> values);

/// Gives the experiment the curve's `start_temperature` if the study asks for that, and else warns if the two differ.
void settle_temperature(Curve& curve, const DataRequest& request, Experiment& experiment);

}  // namespace tdtfit::input
