#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "input/corrections/noise.hpp"

namespace tdtfit::input {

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

Signs report_signs(Curve& curve, const DataRequest& request) {
  const Signs found = curve.signs;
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
