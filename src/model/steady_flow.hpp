#pragma once

#include "model/law_info.hpp"

namespace tdtfit::model {

/// Closed forms for one material point without back stress, which flows steadily. They take the values of tdt_info(),
/// and give stresses in the unit of `modulus`, to which they apply mu_slope. The temperature stays as it is.
struct SteadyFlow {
  double temperature = 0;
  double rate = 0;  ///< Of the shear strain.

  /// The flow stress at the initial density.
  double yield_stress(const Values& values, double modulus) const;
  /// The slope of the flow stress against plastic strain, at the initial state.
  double initial_hardening(const Values& values, double modulus) const;
  /// The flow stress at the density exp(−1/χ₀), which a long test approaches.
  double saturation_stress(const Values& values, double modulus) const;
};

}  // namespace tdtfit::model
