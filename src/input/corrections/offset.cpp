#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/corrections/start.hpp"

namespace tdtfit::input {
namespace {

/// Whether a curve without an elastic rise starts with a load that its low response cannot have taken.
bool starts_far_out(const Start& start) {
  constexpr double many_steps = 10;
  constexpr double share_of_load = 0.02;
  constexpr double low_response = 0.05;  // Of the peak.
  const Readings stroke = start.stroke;
  const double step = stroke.size() > 1 ? stroke[1].load - stroke[0].load : 0;
  return start.load.value > std::max(many_steps * step, share_of_load * extent_of(stroke, &Reading::load).size()) &&
         start.response.value < low_response * extent_of(stroke, &Reading::response).high;
}

void record_errors(Curve& curve, const Start& start, const Reading& offset) {
  if (offset.response != 0) {
    const bool from_line = offset.response != start.response.value;
    curve.rig.response_zero = from_line ? start.line->error_at(0) : start.response.error;
  }
  if (offset.load == 0) return;
  // A response that counts as zero may be a small real one, of a row that was logged late.
  const double unseen = offset.response == 0 ? std::hypot(start.response.value, start.response.error) : 0;
  const double slope = start.line ? start.slope : std::max(start.slope, curve.elastic_slope);
  curve.rig.load_zero = std::hypot(start.load.error, slope > 0 ? unseen / slope : 0);
}

}  // namespace

bool remove_offsets(Curve& curve, const Start& start) {
  if (curve.preloaded) return false;
  Reading offset;
  if (start.before_yield) {
    offset = misplacement(curve, start);
  } else if (start.load.value < -start.load_tolerance || starts_far_out(start)) {
    offset.load = start.load.value;
  } else if (start.load.value <= start.load_tolerance && start.response.value > start.response_tolerance) {
    curve.warnings.push_back(fmt::format(
        "The {} is {} at zero {}, where the model has none. It is left so, because no elastic rise follows it.{}",
        curve.response_name(), curve.show_response(start.response.value), curve.load_name(),
        curve.kind == TestKind::uniaxial ? " If the strain is the plastic one, set strain = { plastic = true }." : ""));
  }
  const auto report = [&](std::string_view quantity, const std::string& value, std::string_view advice) {
    curve.report(Correction::offset,
                 fmt::format("The {} starts at {}. This offset is subtracted.{}", quantity, value, advice));
  };
  if (offset.load != 0) report(curve.load_name(), curve.show_load(curve.signs.load * offset.load), "");
  if (offset.response != 0) {
    report(curve.response_name(), curve.show_response(curve.signs.response * offset.response),
           " If it is a real load, turn preload on.");
  }
  record_errors(curve, start, offset);
  subtract(curve, offset.load, offset.response);
  return offset.load != 0 || offset.response != 0;
}

}  // namespace tdtfit::input
