#include "analysis/derived/measured.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

#include "analysis/derived/derived.hpp"
#include "model/specimen/specimen.hpp"
#include "sampling/normal.hpp"

namespace tdtfit::analysis {
namespace {

/// The standard deviation of a load cell of class 1, which is good to 1 %. Tension standards ask for no better.
constexpr double load_cell_error = 0.005;

/// A stress is the value of a straight line through the points within this share of its strain. Parabolic hardening
/// bends away from that line by a thousandth of the stress.
constexpr double window = 0.15;

/// The elastic line goes through the points between these shares of the proof stress: above the seating of the grips,
/// and below the knee. It takes this many points, and a slope that they fix to this share of itself.
constexpr double elastic_from = 0.15;
constexpr double elastic_to = 0.6;
constexpr std::size_t least_elastic_points = 3;
constexpr double roughest_slope = 0.25;

/// The line and the proof stress depend on each other. From the modulus, they settle in this many turns even on a rig
/// that is a hundred times as soft.
constexpr int proof_turns = 12;

/// If the last point before the proof strain has less than this share of the next one's stress, the knee fell between
/// them and was not recorded.
constexpr double recorded_knee = 0.5;

/// The share of the way between two points within which a curve may bend as far as it can.
constexpr double quickest_bend = 0.25;

/// A stress that grows at least with this power of the strain has not yielded, however soft it is.
constexpr double elastic_exponent = 0.8;

/// Fewer points do not show their noise.
constexpr std::size_t least_points = 8;

/// The median of |z| for a standard normal z.
constexpr double median_deviate = 0.6745;

struct CurvePoint {
  double strain = 0;
  double stress = 0;
  std::size_t segment = 0;
};
using CurvePoints = std::span<const CurvePoint>;

/// As far as the first reversal, with positive signs.
std::vector<CurvePoint> first_loading(const Test& test) {
  const std::vector<Segment>& program = test.experiment.program;
  const double sign = program.front().end < 0 ? -1 : 1;
  std::size_t segments = 1;
  while (segments < program.size() && sign * program[segments].end > sign * program[segments - 1].end) ++segments;
  std::vector<CurvePoint> points;
  for (std::size_t i = 0; i < test.points.size() && test.points[i].segment < segments; ++i) {
    points.push_back({sign * test.points[i].load, sign * test.measured[i], test.points[i].segment});
  }
  return points;
}

/// The stress over the strain, by least squares.
struct StraightLine {
  double strain = 0;  ///< The means of its points.
  double stress = 0;
  double slope = 0;
  double count = 0;
  double spread = 0;  ///< The sum of the squared distances from the mean strain.

  double at(double other) const { return stress + slope * (other - strain); }
  /// The variance of `at`, over that of one point.
  double leverage(double other) const { return 1 / count + (spread > 0 ? std::pow(other - strain, 2) / spread : 0); }
};

StraightLine line_through(CurvePoints points) {
  StraightLine line{.count = static_cast<double>(points.size())};
  for (const CurvePoint& point : points) {
    line.strain += point.strain / line.count;
    line.stress += point.stress / line.count;
  }
  double product = 0;
  for (const CurvePoint& point : points) {
    line.spread += std::pow(point.strain - line.strain, 2);
    product += (point.strain - line.strain) * (point.stress - line.stress);
  }
  line.slope = line.spread > 0 ? product / line.spread : 0;
  return line;
}

/// From each point's distance to the chord of its neighbours (Gasser, Sroka and Jennen-Steinmetz 1986). The median
/// keeps the knee out of it.
double noise_of(CurvePoints points) {
  std::vector<double> distances;
  for (std::size_t i = 1; i + 1 < points.size(); ++i) {
    const double span = points[i + 1].strain - points[i - 1].strain;
    const double share = span > 0 ? (points[i].strain - points[i - 1].strain) / span : 0.5;
    const double chord = std::lerp(points[i - 1].stress, points[i + 1].stress, share);
    distances.push_back(std::abs(points[i].stress - chord) / std::hypot(1, share, 1 - share));
  }
  return distances.empty() ? 0 : sampling::quantile(distances, 0.5) / median_deviate;
}

struct ReadStress {
  double stress = 0;
  double slope = 0;
  double variance = 0;
};

/// The stress at a strain that the points reach, from the segment that holds it.
ReadStress read_at(CurvePoints all, double strain, double noise) {
  const auto reached = std::ranges::find_if(all, [&](const CurvePoint& point) { return point.strain >= strain; });
  const std::size_t segment = (reached == all.end() ? all.back() : *reached).segment;
  const CurvePoints points(std::ranges::lower_bound(all, segment, {}, &CurvePoint::segment),
                           std::ranges::upper_bound(all, segment, {}, &CurvePoint::segment));
  const auto first_from = [&](double from) -> std::size_t {
    return std::ranges::find_if(points, [&](const CurvePoint& point) { return point.strain >= from; }) - points.begin();
  };
  // The window always has the two points that the strain lies between.
  const std::size_t next = std::min(std::max<std::size_t>(first_from(strain), 1), points.size() - 1);
  const std::size_t first = std::min(first_from((1 - window) * strain), std::max<std::size_t>(next, 1) - 1);
  const std::size_t end = std::max(first_from((1 + window) * strain), next + 1);
  const StraightLine line = line_through(points.subspan(first, end - first));

  // Between two points that are far apart, a concave curve lies under the chord of the next two, drawn back. It takes
  // some of the way to get there.
  double bend = 0;
  if (end - first == 2 && end < points.size()) {
    const double beyond = line_through(points.subspan(end - 1, 2)).at(strain) - line.at(strain);
    const double share = (strain - points[first].strain) / (points[end - 1].strain - points[first].strain);
    bend = std::isfinite(share) ? std::min(std::abs(share) / quickest_bend, 1.0) * beyond / sampling::normal_95 : 0;
  }
  return {line.at(strain), line.slope, noise * noise * line.leverage(strain) + bend * bend};
}

/// The first loading of a uniaxial test, with its elastic line.
class MeasuredCurve {
 public:
  explicit MeasuredCurve(const Test& test)
      : test_(test),
        points_(first_loading(test)),
        noise_(points_.size() < least_points ? test.noise.value_or(0) : noise_of(points_)),
        elastic_{.slope = model::elastic_slope(test.experiment)} {
    for (int turn = 0; turn < proof_turns && find_proof_stress(); ++turn) {
      if (turn + 1 == proof_turns || !(follow_elastic_points() || follow_soft_rig())) break;
    }
  }

  std::vector<MeasuredStress> stresses() const {
    std::vector<MeasuredStress> stresses;
    if (points_.empty()) return stresses;
    const double first_stress = proof_ ? proof_->stress : points_.front().stress;
    if (proof_) stresses.push_back(with_errors(proof_stress, proof_strain + strain_on_line(first_stress), *proof_));
    const double first = std::max(points_.front().strain, 2 * first_stress / elastic_.slope);
    for (const double strain : quoted_strains(first, points_.back().strain)) {
      stresses.push_back(with_errors(flow_stress, strain, read_at(points_, strain, noise_)));
    }
    return stresses;
  }

 private:
  double strain_on_line(double stress) const { return elastic_.strain + (stress - elastic_.stress) / elastic_.slope; }

  /// Where the curve crosses the elastic line moved by the proof strain. Returns whether its points show that.
  bool find_proof_stress() {
    std::vector<CurvePoint> plastic = points_;
    for (CurvePoint& point : plastic) point.strain -= strain_on_line(point.stress);
    // On a soft rig, noise can take an elastic point across the line, so the last crossing counts.
    const auto is_before = [](const CurvePoint& point) { return point.strain < proof_strain; };
    const auto beyond = std::find_if(plastic.rbegin(), plastic.rend(), is_before).base();
    proof_.reset();
    if (beyond == plastic.begin() || beyond == plastic.end()) return false;
    if (!((beyond - 1)->stress >= recorded_knee * beyond->stress)) return false;
    const auto is_far = [](const CurvePoint& point) { return point.strain < (1 - window) * proof_strain; };
    const auto near = std::find_if(std::make_reverse_iterator(beyond - 1), plastic.rend(), is_far).base();
    proof_ = read_at({near, plastic.end()}, proof_strain, noise_);
    return true;
  }

  /// Returns whether the curve has an elastic line of its own.
  bool follow_elastic_points() {
    const auto first_above = [&](double share) {
      return std::ranges::find_if(points_, [&](const CurvePoint& one) { return one.stress > share * proof_->stress; });
    };
    const CurvePoints elastic(first_above(elastic_from), first_above(elastic_to));
    if (elastic.size() < least_elastic_points) return false;
    const StraightLine line = line_through(elastic);
    if (!(noise_ < roughest_slope * line.slope * std::sqrt(line.spread))) return false;
    elastic_ = line;
    return true;
  }

  /// The same where the points are too few for that, because the crossing itself lies low on a soft elastic line.
  bool follow_soft_rig() {
    const double strain = proof_strain + strain_on_line(proof_->stress);
    const double secant = proof_->stress / strain;
    if (!(read_at(points_, strain, noise_).slope > elastic_exponent * secant)) return false;
    elastic_ = {.slope = secant};
    return true;
  }

  MeasuredStress with_errors(std::string_view name, double strain, const ReadStress& read) const {
    const RigUncertainty& rig = test_.rig;
    // The curve's own elastic line takes the errors of the strain's zero and of the compliance out of a proof stress.
    const bool by_own_line = name == proof_stress && elastic_.count > 0;
    const double of_strain = by_own_line ? noise_ * std::sqrt(elastic_.leverage(strain - proof_strain)) / elastic_.slope
                                         : std::hypot(rig.load_zero, rig.compliance * read.stress);
    const double reach =
        sampling::normal_95 * std::sqrt(read.variance + std::pow(read.slope * of_strain, 2) +
                                        std::pow(rig.response_zero, 2) + std::pow(load_cell_error * read.stress, 2));
    const auto reached = std::ranges::find_if(points_, [&](const CurvePoint& one) { return one.strain >= strain; });
    const std::size_t segment = (reached == points_.end() ? points_.back() : *reached).segment;
    return {name,
            strain,
            test_.experiment.program[segment].rate,
            {read.stress, read.stress - reach, read.stress + reach},
            points_.size() >= least_points || test_.noise.has_value()};
  }

  const Test& test_;
  std::vector<CurvePoint> points_;
  double noise_;
  StraightLine elastic_;  // the modulus through the origin, with no points, unless the curve has a line of its own
  std::optional<ReadStress> proof_;
};

}  // namespace

std::vector<MeasuredStress> measured_stresses(const Test& test) { return MeasuredCurve(test).stresses(); }

}  // namespace tdtfit::analysis
