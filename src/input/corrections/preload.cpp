#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/corrections/start.hpp"

// A first reading above zero is either a preload or a false zero of the load cell, and the curve alone can seldom tell
// which. Machines for tension and compression tare the cell first and zero the strain under a preload, so this
// correction is their default. Torsion rigs seldom have a preload.

namespace tdtfit::input {
namespace {

/// No specimen stretches at a steady small load, so a level that the load travels along is the cell's zero. Without
/// a clock that travel may be thermal drift.
bool travels_freely(const Curve& curve, const Start& start, double elastic_load) {
  constexpr std::size_t fewest_rows = 3;
  const double travel = start.stroke[start.level_rows - 1].load - start.load.value;
  const double hidden = 2 * start.response_tolerance / start.response.value * elastic_load + curve.noise.jitter;
  return curve.timed && !curve.rest && start.level_rows >= fewest_rows && travel > 2 * hidden;
}

}  // namespace

bool shift_by_preload(Curve& curve, const Start& start, const DataRequest& request) {
  constexpr double doubt_without_line = 0.3;  // The slopes of real rigs differ from the modulus by so much.
  const double misplaced = start.before_yield ? misplacement(curve, start).response : 0;
  // Nobody preloads against the test, so that is a false zero unless the study says that the grips did it.
  const bool stated = request.corrections.on(Correction::preload, false);
  if (misplaced == 0 || (misplaced < 0 && !stated)) return false;
  const double modulus = request.specimen.youngs_modulus > 0 ? request.specimen.youngs_modulus : curve.elastic_slope;
  const double slope = start.line || modulus == 0 ? start.slope : modulus;
  const double preload = start.response.value;
  if (!stated && (preload <= 0 || (slope > 0 && travels_freely(curve, start, preload / slope)))) return false;
  curve.preloaded = true;
  if (slope <= 0) return false;  // A sparse curve, looked at without its material.

  const double zero = start.load.value - preload / slope;
  const double slope_doubt = start.line ? start.line->slope_doubt() : doubt_without_line;
  curve.rig.load_zero = std::hypot(start.load.error, start.response.error / slope, slope_doubt * preload / slope);
  curve.report(
      Correction::preload,
      fmt::format("The {} starts at {}, which is taken as a preload: the {} is shifted by {}. If it is a false "
                  "zero, turn this off.",
                  curve.response_name(), curve.show_response(curve.signs.response * preload), curve.load_name(),
                  curve.show_load(-zero)));
  subtract(curve, zero, 0);
  if (preload < 0) {
    std::vector<Reading>& readings = curve.readings;
    const auto loaded = std::ranges::find_if(readings, [](const Reading& reading) { return reading.load >= 0; });
    if (readings.end() - loaded >= 2) readings.erase(readings.begin(), loaded);
  }
  return true;
}

}  // namespace tdtfit::input
