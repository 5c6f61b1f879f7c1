#include "analysis/derived/derived.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "model/loading/load_path.hpp"
#include "model/steady_flow.hpp"

namespace tdtfit::analysis {
namespace {

/// The same for every test, so that samples can be compared.
constexpr std::array round_strains = {5.0, 2.0, 1.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002};

/// The data reach saturation if it is within this fraction of the flow stress at their end.
constexpr double saturation_gap = 0.1;

/// The mean r/R, weighted as in the torque: 3/4 for a solid bar. A curve determines the stress at the strain rate of
/// this radius, whereas the stress at the surface's rate would depend on the rate sensitivity, which one curve does not
/// show.
double effective_radius(const Experiment& experiment) {
  if (experiment.kind == TestKind::uniaxial) return 1;
  const double bore = experiment.inner_radius / experiment.radius;
  return 0.75 * (1 - std::pow(bore, 4)) / (1 - std::pow(bore, 3));
}

/// The material point that stands for a test.
class MaterialPoint {
 public:
  explicit MaterialPoint(const Experiment& experiment)
      : experiment_(experiment),
        von_mises_(experiment.kind == TestKind::uniaxial ? std::numbers::sqrt3 : 1),
        rate_(effective_radius(experiment) * model::strain_per_load(experiment) * experiment.program.front().rate) {}

  /// Stress over strain before yield.
  double modulus() const { return von_mises_ * von_mises_ * experiment_.shear_modulus; }
  double strain_rate() const { return rate_ / von_mises_; }
  /// The largest in the specimen.
  double strain_at(double load) const { return std::abs(load) * model::strain_per_load(experiment_) / von_mises_; }

  double yield_stress(const model::Values& values) const { return flow().yield_stress(values, stress_unit()); }
  double initial_hardening(const model::Values& values) const { return flow().initial_hardening(values, modulus()); }
  double saturation_stress(const model::Values& values) const {
    return flow().saturation_stress(values, stress_unit());
  }

  /// The stress at a total strain. A uniaxial test is a material point to the solver, so shear is posed as one.
  std::optional<EstimandValue> stress_at(solver::Solver& solver, const model::Values& parameters, double strain) const {
    const double to_tension = std::numbers::sqrt3 / von_mises_;
    const LoadPoint end{.load = strain / to_tension};
    Experiment tension = experiment_;
    tension.kind = TestKind::uniaxial;
    tension.program = {{.end = end.load, .rate = rate_ / std::numbers::sqrt3}};
    const auto solution = solver.solve(tension, parameters, {&end, 1}, {.derivatives = true});
    if (!solution || !(solution->response[0] > 0)) return std::nullopt;
    EstimandValue reading{.coordinate = std::log(solution->response[0] / to_tension), .slopes = solution->derivatives};
    for (double& slope : reading.slopes) slope /= solution->response[0];
    return reading;
  }

 private:
  model::SteadyFlow flow() const { return {experiment_.temperature, rate_}; }
  double stress_unit() const { return von_mises_ * experiment_.shear_modulus; }

  Experiment experiment_;
  double von_mises_;
  double rate_;  // γ̇
};

/// A quantity with a closed form, whose slopes are cheap to take by central differences.
Estimand closed_form(std::size_t test, std::function<double(const model::Values&)> formula, double linear_below = 0) {
  const auto coordinate = [formula = std::move(formula), linear_below](const model::Values& parameters) {
    const double value = formula(parameters);
    return linear_below > 0 ? std::asinh(value / linear_below) : std::log(value);
  };
  const auto read = [coordinate](const model::Values& parameters) -> std::optional<EstimandValue> {
    constexpr double step = 1e-6;
    EstimandValue reading{.coordinate = coordinate(parameters), .slopes = model::Values(parameters.size())};
    for (std::size_t row = 0; row < parameters.size(); ++row) {
      model::Values above = parameters;
      model::Values below = parameters;
      above[row] *= 1 + step;
      below[row] *= 1 - step;
      reading.slopes[row] = (coordinate(above) - coordinate(below)) / (2 * step);
      if (!std::isfinite(reading.slopes[row])) return std::nullopt;
    }
    return reading;
  };
  return {.test = test, .read = read, .linear_below = linear_below};
}

/// All round strains from 0.02 to the end of the data, and smaller ones to make up three. None is close to yield.
std::vector<double> stated_strains(double first, double last, double at_yield) {
  std::vector<double> strains;
  for (const double strain : round_strains) {
    const bool within = strain >= std::max(first, 2 * at_yield) && strain <= 1.001 * last;
    if (within && (strain >= 0.02 || strains.size() < 3)) strains.insert(strains.begin(), strain);
  }
  return strains;
}

std::vector<DerivedQuantity> quantities_of(problem::FitProblem& problem, std::size_t test, const model::Values& best) {
  const Test& data = problem.study().tests[test];
  const MaterialPoint material(data.experiment);
  const auto yield = [material](const model::Values& p) { return material.yield_stress(p); };
  const auto hardening = [material](const model::Values& p) { return material.initial_hardening(p); };
  const auto saturation = [material](const model::Values& p) { return material.saturation_stress(p); };
  std::vector<DerivedQuantity> all = {
      {.name = yield_stress, .estimand = closed_form(test, yield)},
      {.name = hardening_slope, .estimand = closed_form(test, hardening, 1e-4 * material.modulus())}};

  const auto [first, last] =
      std::ranges::minmax(data.points, {}, [&](const LoadPoint& point) { return material.strain_at(point.load); });
  const double reach = material.strain_at(last.load);
  for (const double strain : stated_strains(material.strain_at(first.load), reach, yield(best) / material.modulus())) {
    const auto read = [material, strain, &problem](const model::Values& parameters) {
      return material.stress_at(problem.solver(), parameters, strain);
    };
    all.push_back(
        {.name = flow_stress, .strain = strain, .estimand = {.test = test, .read = read, .measured_within = 0.05}});
  }

  const auto at_end = reach > 0 ? material.stress_at(problem.solver(), best, reach) : std::nullopt;
  if (at_end && std::abs(std::log(saturation(best)) - at_end->coordinate) < saturation_gap) {
    all.push_back({.name = saturation_stress,
                   .estimand = closed_form(test, saturation),
                   .ceiling = std::exp(at_end->coordinate + saturation_gap)});
  }
  return all;
}

}  // namespace

std::vector<DerivedQuantity> derived_quantities(problem::FitProblem& problem, const Eigen::VectorXd& x) {
  std::vector<DerivedQuantity> all;
  for (const std::size_t test : problem.fitted_tests()) {
    const model::Values best = problem.values_of(test, x);
    for (DerivedQuantity& derived : quantities_of(problem, test, best)) {
      const std::optional<EstimandValue> reading = derived.estimand.read(best);
      if (!reading) continue;
      derived.strain_rate = MaterialPoint(problem.study().tests[test].experiment).strain_rate();
      Estimand& estimand = derived.estimand;
      estimand.span = std::numbers::ln10;
      estimand.tight = 0.02;
      estimand.min = reading->coordinate - estimand.span;
      estimand.max = reading->coordinate + estimand.span;
      all.push_back(std::move(derived));
    }
  }
  return all;
}

}  // namespace tdtfit::analysis
