#include "input/corrections/neck.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "input/corrections/reversals.hpp"
#include "text/strings.hpp"

// A specimen in tension stretches evenly until the force on it peaks (Considère, Annales des Ponts et Chaussées 9,
// 1885, 574). From there a neck forms, and no stress or strain follows from the force and the extension.

namespace tdtfit::input {
namespace {

/// The last stroke in the direction of the first, unless a reversed loading follows it. A necked specimen is not
/// cycled.
Readings last_loading(const Curve& curve) {
  const std::vector<std::size_t> ends = find_stroke_ends(curve.readings, curve.noise);
  const Readings readings = curve.readings;
  const std::size_t last = (ends.size() - 1) / 2 * 2;
  if (last == 0) return readings.first(ends[0] + 1);
  if (-readings.back().response > readings[ends[last]].response / 2) return {};
  // Nor does it neck at a strain that it has borne before.
  const double farthest = extent_of(readings.first(ends[last - 1]), &Reading::load).high;
  const Readings stroke = readings.subspan(ends[last - 1], ends[last] + 1 - ends[last - 1]);
  return {std::ranges::find_if(stroke, [&](const Reading& reading) { return reading.load > farthest; }), stroke.end()};
}

/// A quantity along a stroke, as moving means.
class Smoothed {
 public:
  template <class Quantity>
  Smoothed(Readings stroke, Quantity quantity) : reach_(stroke.size() / windows / 2), sums_(stroke.size() + 1) {
    for (std::size_t i = 0; i < stroke.size(); ++i) sums_[i + 1] = sums_[i] + quantity(stroke[i]);
  }

  std::size_t size() const { return sums_.size() - 1; }
  std::size_t reach() const { return reach_; }
  double raw(std::size_t i) const { return sums_[i + 1] - sums_[i]; }
  double operator[](std::size_t i) const {
    const std::size_t reach = std::min({reach_, i, size() - 1 - i});
    return (sums_[i + reach + 1] - sums_[i - reach]) / static_cast<double>(2 * reach + 1);
  }

  std::size_t peak(std::size_t from) const {
    return highest(from, size() - 1, [&](std::size_t i) { return (*this)[i]; });
  }

 private:
  static constexpr std::size_t windows = 50;  // A peak of force is far wider than one of them.
  std::size_t reach_;
  std::vector<double> sums_;
};

/// The first reading after a peak at which the force has fallen and risen again, or the size if there is none.
std::size_t find_recovery(const Smoothed& force, std::size_t peak, const Noise& noise) {
  constexpr double hardening = 0.02;  // Of the force. Serrations, once smoothed, rise by less.
  std::size_t trough = peak;
  for (std::size_t i = peak; i < force.size(); ++i) {
    if (force[i] < force[trough]) trough = i;
    if (force[i] > force[trough] * (1 + hardening) + noise.response_tolerance()) return i;
  }
  return force.size();
}

/// The peak, unless that is an upper yield point from which the curve falls and hardens again.
std::size_t find_peak(Readings stroke, const Smoothed& force, const Noise& noise) {
  constexpr double yield_share = 0.1;  // Of the strain: an upper yield point lies within it.
  const std::size_t peak = force.peak(0);
  const double yielded = std::lerp(stroke.front().load, stroke.back().load, yield_share);
  if (stroke[peak].load > yielded) return peak;
  const std::size_t recovery = find_recovery(force, peak, noise);
  return recovery < force.size() ? force.peak(recovery) : peak;
}

}  // namespace

bool looks_necked(const Curve& curve) {
  constexpr double least_fall = 0.01;  // Of the peak.
  const Readings stroke = last_loading(curve);
  if (stroke.empty()) return false;
  const Smoothed response(stroke, [](const Reading& reading) { return reading.response; });
  const std::size_t peak = find_peak(stroke, response, curve.noise);
  const std::size_t last = stroke.size() - 1;
  const double fall = response[peak] - response[last];
  if (last - peak < glitch_rows || fall < std::max(least_fall * response[peak], curve.noise.response_tolerance()))
    return false;
  const auto response_at = [&](double load) {
    const auto reached = std::ranges::find_if(stroke, [&](const Reading& reading) { return reading.load >= load; });
    if (reached == stroke.begin() || reached == stroke.end()) return response[peak];
    const auto i = static_cast<std::size_t>(reached - stroke.begin());
    return std::lerp(response[i - 1], response[i], (load - stroke[i - 1].load) / (stroke[i].load - stroke[i - 1].load));
  };
  // The force levels off before a neck. In compression it climbs ever faster, until the specimen cracks.
  const double top = stroke[peak].load;
  const double sag = std::midpoint(response_at(top / 2), response[peak]) - response_at(3 * top / 4);
  return sag <= curve.noise.response_tolerance() &&
         response[peak] - response_at(std::midpoint(top, stroke[last].load)) < fall / 2;
}

void cut_at_neck(Curve& curve) {
  const Form& form = curve.form;
  // A true stress that keeps rising may have been measured in the neck. One that falls was computed from the force.
  if (!form.engineering_stress && !looks_necked(curve)) return;
  const Readings stroke = last_loading(curve);
  if (stroke.empty()) return;
  const Smoothed force(stroke, [&](const Reading& reading) {
    if (form.engineering_stress) return reading.response;
    return reading.response / (form.engineering_strain ? 1 + reading.load : std::exp(reading.load));
  });
  const std::size_t smooth_peak = find_peak(stroke, force, curve.noise);
  const std::size_t last = force.size() - 1 - std::min(force.reach(), force.size() - 1 - smooth_peak);
  // Neighbouring rows share noise, so their mean is trusted to no less than half the tolerance of one.
  if (!(force[smooth_peak] - force[last] > curve.noise.response_tolerance() / (force.reach() > 0 ? 2 : 1))) return;
  std::size_t peak = smooth_peak;
  for (std::size_t i = smooth_peak - std::min(smooth_peak, force.reach()); i < smooth_peak; ++i)
    peak = force.raw(i) > force.raw(peak) ? i : peak;

  std::vector<Reading>& readings = curve.readings;
  const std::size_t kept = static_cast<std::size_t>(stroke.data() - readings.data()) + peak + 1;
  curve.report(Correction::neck,
               fmt::format("The force peaks at a strain of {}, and the specimen necks from there. {} left out ({}).",
                           curve.show_load(readings[kept - 1].load), text::counted(readings.size() - kept, "row"),
                           lines_between(readings[kept], readings.back())));
  constexpr double latest_neck = 1;  // The most ductile steels stretch evenly by 0.7.
  if (const double strain = readings[kept - 1].load; strain > latest_neck) {
    curve.warn_first(
        fmt::format("The neck is at a strain of {:.0f} %, which is impossible for a metal. Check the unit "
                    "of the strain and the length that it refers to.",
                    100 * strain));
  }
  if (const std::size_t recovery = find_recovery(force, smooth_peak, curve.noise);
      recovery < last && 2 * force[recovery] > force[smooth_peak]) {
    curve.warn_first(
        fmt::format("The force rises again by line {}, so its peak in line {} may be a glitch or a change of rate, and "
                    "no neck. If so, set corrections = {{ neck = false }} and end the range at the real neck.",
                    stroke[recovery].line, readings[kept - 1].line));
  }
  curve.leave_out(Phase::neck, kept, readings.size());
}

}  // namespace tdtfit::input
