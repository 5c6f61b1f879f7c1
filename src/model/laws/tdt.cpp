#include "model/laws/tdt.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/equations.hpp"

namespace tdtfit::model {

double nu(const Parameters& parameters, double temperature, double rho, double rate) {
  const auto law = make_flow_law(parameters, temperature, 1, rate, rate);
  return flow_point(law, {0, std::sqrt(rho), parameters[Parameter::chi_i]}).nu;
}

std::optional<Failure> check_feasible(const Experiment& experiment, const Parameters& parameters,
                                      const LoadPath& path) {
  const auto infeasible = [](std::string why) { return Failure{Failure::Kind::infeasible, std::move(why)}; };
  for (const ParameterInfo& info : parameter_table) {
    const double value = parameters[info.id];
    if (!(value > 0) || std::isinf(value)) return infeasible(fmt::format("{} = {} is not positive", info.name, value));
  }
  const double product = parameters[Parameter::k0] * parameters[Parameter::k1];
  if (experiment.kind == TestKind::torsion && product <= 2) {
    return infeasible(fmt::format("k0 k1 = {:.3g} must exceed 2, or the back stress is ill-posed", product));
  }
  if (path.legs.empty()) return std::nullopt;

  const double rho = parameters[Parameter::rho_i];
  const double rate = path.legs.front().rate;
  if (!std::isfinite(nu(parameters, experiment.temperature, rho, rate))) {
    return infeasible("the strain rate is more than the initial dislocations can carry; raise rho_i");
  }
  if (nu(parameters, experiment.temperature, rho, rate * innermost_checked(experiment)) <= 0) return nu_not_positive();
  return std::nullopt;
}

bool nu_stays_positive(const Experiment& experiment, const Parameters& parameters, const LoadPath& path) {
  const double hottest = std::max(parameters[Parameter::chi0], parameters[Parameter::chi_i]);
  const double densest = std::max(parameters[Parameter::rho_i], std::exp(-1 / hottest));
  return std::ranges::all_of(path.legs, [&](const Leg& leg) {
    return nu(parameters, experiment.temperature, densest, leg.rate * innermost_checked(experiment)) > 0;
  });
}

// −dτ_Y/dβ = s² K_ρ (ρ e^{1/χ} − 1)/2 in steady flow
double initial_softening(const Parameters& parameters) {
  const double crowding = parameters[Parameter::rho_i] * std::exp(1 / parameters[Parameter::chi_i]);
  return std::pow(parameters[Parameter::s], 2) * parameters[Parameter::K_rho] * (crowding - 1) / 2;
}

Failure nu_not_positive() {
  return {Failure::Kind::infeasible, "nu falls to zero: T_P is too low for so hot and slow a test"};
}

Failure stress_collapse() {
  return {Failure::Kind::unstable,
          "the stress collapses: the density is so far above its steady state exp(-1/chi) that the metal softens "
          "faster than it can unload; lower rho_i, s or K_rho"};
}

}  // namespace tdtfit::model
