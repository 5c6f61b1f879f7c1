#pragma once

// How the shape of a specimen turns load into strain, and stress into response.

#include "tdtfit/experiment.hpp"

namespace tdtfit::model {

/// The strain rate vanishes on the axis, where a law may not be defined and the torque does not notice. Inside this
/// fraction of the radius, a law may take the rate at this fraction.
inline constexpr double core_fraction = 1e-3;

/// The surface shear strain for a unit of load: R/L in torsion, and √3 by von Mises in a uniaxial test.
double strain_per_load(const Experiment& experiment);

/// The response is this times ∫ (τ/μ) x² dx with x = r/R in torsion, or times τ/μ in a uniaxial test.
double response_scale(const Experiment& experiment);

/// The response for a unit of load before yield.
double elastic_slope(const Experiment& experiment);

/// The lowest r/R at which a law must be defined: the edge of the core, a tube's bore, or 1 for a material point.
double innermost_checked(const Experiment& experiment);

}  // namespace tdtfit::model
