#include "analysis/flow_curves/flow_curves.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/derived/bands.hpp"

namespace tdtfit::analysis {
namespace {

/// Renard's series R20 (ISO 3). Between its steps of 12 %, a straight line misses a parabolic curve by 0.04 %.
constexpr std::array<double, 20> decade = {1.0,  1.12, 1.25, 1.4, 1.6, 1.8, 2.0, 2.24, 2.5, 2.8,
                                           3.15, 3.55, 4.0,  4.5, 5.0, 5.6, 6.3, 7.1,  8.0, 9.0};
constexpr double first_decade = 1e-4;

/// The law has no sharp yield point. A table begins with the stress at this plastic strain, which it calls zero.
constexpr double yield_offset = 2e-5;

/// No metal has yielded at the first of these strains, and every metal has at the second.
constexpr double surely_elastic = 1e-9;
constexpr double surely_plastic = 0.05;

/// Of the stress. It is five times the solver's accuracy, and a hundredth of what a table promises.
constexpr double tolerance = 1e-4;
constexpr int most_iterations = 30;

/// Finds the total strain ε at which ε − σ(ε)/E reaches a plastic strain, by the secant method. That function is convex
/// through the yield point, so steps from above do not land on the elastic line, where it does not rise.
class StrainSearch {
 public:
  explicit StrainSearch(double plastic_strain)
      : target_(std::max(plastic_strain, yield_offset)), strain_(target_ + surely_plastic) {}

  double strain() const { return strain_; }

  /// Takes σ/E at `strain()`, and says if that strain is close enough. If not, it moves on.
  bool accept(double elastic_strain) {
    const double excess = strain_ - elastic_strain - target_;
    if (std::abs(excess) <= tolerance * elastic_strain) return true;
    // The slope is 1 less the hardening over E. These limits keep rounding from throwing a step far.
    const double slope = last_step_ == 0 ? 1 : std::clamp((excess - last_excess_) / last_step_, 0.02, 2.0);
    last_step_ = std::max(-excess / slope, target_ - strain_);
    last_excess_ = excess;
    strain_ += last_step_;
    return false;
  }

 private:
  double target_;
  double strain_;
  double last_step_ = 0;
  double last_excess_ = 0;
};

}  // namespace

std::vector<double> plastic_strains_up_to(double last) {
  std::vector<double> strains{0};
  for (double scale = first_decade; scale < last; scale *= 10) {
    for (const double step : decade) {
      if (step * scale < 0.99 * last) strains.push_back(step * scale);  // A row closer to the last adds nothing.
    }
  }
  strains.push_back(last);
  return strains;
}

Outcome<FlowCurve> flow_curve(solver::Solver& solver, const Experiment& experiment, const model::Values& values,
                              std::span<const double> plastic_strains, double poisson) {
  const auto elastic = solver.solve(experiment, values, std::array{LoadPoint{0, surely_elastic}});
  if (!elastic) return elastic.failure();
  const double shear_modulus = elastic->response.front() / surely_elastic / (2 * (1 + law_poisson));
  const double modulus = 2 * shear_modulus * (1 + poisson);

  std::vector<StrainSearch> searches(plastic_strains.begin(), plastic_strains.end());
  std::vector<LoadPoint> points(searches.size());
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    for (std::size_t i = 0; i < points.size(); ++i) points[i].load = searches[i].strain();
    const auto solved = solver.solve(experiment, values, points);
    if (!solved) return solved.failure();
    bool found = true;
    for (std::size_t i = 0; i < points.size(); ++i) found = searches[i].accept(solved->response[i] / modulus) && found;
    if (found)
      return FlowCurve{experiment.temperature, experiment.program.front().rate, shear_modulus, solved->response};
  }
  return Failure{Failure::Kind::not_converged, "the stress is no smooth function of the plastic strain"};
}

double departure_from_band(const FlowTable& table) {
  double largest = 0;
  for (const FlowCurve& curve : table.curves) {
    largest = std::max(largest, departure_from_band(curve.stress, curve.lower, curve.upper));
  }
  return largest;
}

}  // namespace tdtfit::analysis
