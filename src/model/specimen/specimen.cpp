#include "model/specimen/specimen.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tdtfit::model {

double strain_per_load(const Experiment& experiment) {
  return experiment.kind == TestKind::torsion ? experiment.radius / experiment.length : std::numbers::sqrt3;
}

double response_scale(const Experiment& experiment) {
  if (experiment.kind == TestKind::uniaxial) return std::numbers::sqrt3 * experiment.shear_modulus;
  return 2 * std::numbers::pi * experiment.shear_modulus * std::pow(experiment.radius, 3);
}

double elastic_slope(const Experiment& experiment) {
  const double section =
      experiment.kind == TestKind::torsion ? (1 - std::pow(experiment.inner_radius / experiment.radius, 4)) / 4 : 1;
  return response_scale(experiment) * section * strain_per_load(experiment);
}

double innermost_checked(const Experiment& experiment) {
  if (experiment.kind == TestKind::uniaxial) return 1;
  return std::max(core_fraction, experiment.inner_radius / experiment.radius);
}

}  // namespace tdtfit::model
