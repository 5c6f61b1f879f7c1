#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "input/corrections/noise.hpp"

namespace tdtfit::input {
namespace {

double sign_of(double value) { return value < 0 ? -1 : 1; }

/// The readings up to where the load first turns and comes a good way back.
Readings first_excursion(Readings readings) {
  constexpr double good_way = 0.1;  // Of its range. Seating and jitter go back by less.
  const double retreat = good_way * extent_of(readings, &Reading::load).size();
  const auto distance = [&](std::size_t i) { return std::abs(readings[i].load - readings[0].load); };
  std::size_t farthest = 0;
  for (std::size_t i = 1; i < readings.size() && distance(farthest) - distance(i) <= retreat; ++i) {
    if (distance(i) > distance(farthest)) farthest = i;
  }
  return readings.first(farthest + 1);
}

/// The directions in which the load and the response first move.
Signs find_signs(const Curve& curve) {
  // Shares of the range. The response has moved beyond any seating, is clear of any offset, and takes longer than an
  // elastic rise.
  constexpr double clear_move = 0.2;
  constexpr double largest_offset = 0.05;
  constexpr double longest_elastic_rise = 0.02;
  const Readings excursion = first_excursion(curve.readings);
  const Reading& first = excursion.front();
  const Extent responses = extent_of(excursion, &Reading::response);
  const double least = std::max(clear_move * responses.size(), curve.noise.response_tolerance());
  const auto moved = std::ranges::find_if(excursion, [&](const Reading& reading) {
    return std::abs(reading.response - first.response) > least &&
           std::abs(reading.load - first.load) > curve.noise.jitter;
  });
  const Reading& later = moved == excursion.end() ? excursion.back() : *moved;
  // A curve that starts beyond yield may soften from its first row, which is not an offset and a reversed sign. It
  // stays clear of zero, and it changes slowly or starts one step after zero load.
  const bool clear_of_zero = std::max(responses.low, -responses.high) > largest_offset * responses.size();
  const double steps_from_zero = first.load / (curve.readings[1].load - first.load);
  const bool logged_late = steps_from_zero > 0 && steps_from_zero < 2;
  const bool slow =
      std::abs(later.load - first.load) > longest_elastic_rise * std::abs(excursion.back().load - first.load);
  return {sign_of(later.load - first.load),
          sign_of(later.response - (clear_of_zero && (slow || logged_late) ? 0 : first.response))};
}

}  // namespace

void reverse_if_descending(Curve& curve) {
  constexpr double near_zero = 0.05;  // Of the largest load. The response may have yielded there, but is below half.
  std::vector<Reading>& readings = curve.readings;
  const auto size = [](const Reading& reading) { return std::abs(reading.load); };
  const bool ends_at_zero = size(readings.back()) < near_zero * size(readings.front()) &&
                            std::abs(readings.back().response) < std::abs(readings.front().response) / 2;
  if (curve.timed || !ends_at_zero || !std::ranges::is_sorted(readings, std::greater{}, size)) return;
  std::ranges::reverse(readings);
  for (Reading& reading : readings) reading.clock = -reading.clock;
  curve.report(Correction::sign, "The rows run from the end of the test back to its start. They are read in reverse.");
}

void multiply(Curve& curve, Signs signs) {
  if (signs.load > 0 && signs.response > 0) return;
  for (Reading& reading : curve.readings) {
    reading.load *= signs.load;
    reading.response *= signs.response;
  }
}

Signs orient(Curve& curve, const DataRequest& request) {
  const Signs found = curve.signs = find_signs(curve);
  multiply(curve, found);
  const double wanted = !request.program.empty() && request.program.front().end < 0 ? -1 : 1;
  if (!request.corrections.on(Correction::sign)) {
    if (!request.program.empty() && found.load != wanted)
      curve.refuse(curve.readings[0], "the data start in the other direction than the program. Correct its signs");
    if (found.load != found.response)
      curve.warnings.push_back(fmt::format("The {} and the {} have opposite signs, which the model cannot fit.",
                                           curve.load_name(), curve.response_name()));
    return found;
  }
  for (const auto& [sign, name] :
       {std::pair(found.load, curve.load_name()), std::pair(found.response, curve.response_name())}) {
    if (sign != wanted)
      curve.report(Correction::sign, fmt::format("The {} {} as the test starts, so its sign is reversed.", name,
                                                 sign < 0 ? "falls" : "rises"));
  }
  return {wanted, wanted};
}

}  // namespace tdtfit::input
