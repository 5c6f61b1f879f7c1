// The back stress of excess dislocations (Le, Piao and Tran, arXiv:1806.04304), for any number type. It is included
// like the file of a law, and also needs log1p and copysign.
//
// With g = β′ + β/r and ξ = b|g|, the back stress is τ_B/μ = −b dG/dr.

template <class Real>
struct BackStressPoint {
  Real G;
  Real stiffness;  // c(ξ) = dG/d(bg)
};

/// G = sign(g) (k₁ξ − ln(1 + ξ/k₀) − ξ/(k₀ + ξ))/(4π),   c = (k₁ − (ξ + 2k₀)/(k₀ + ξ)²)/(4π)
template <class Real>
BackStressPoint<Real> back_stress_point(double k0, double k1, const Real& bg) {
  constexpr double scale = 0.25 * std::numbers::inv_pi;
  const Real xi = abs(bg);
  const Real inverse = 1.0 / (k0 + xi);
  return {.G = copysign(scale * (k1 * xi - log1p(xi * (1 / k0)) - xi * inverse), bg),
          .stiffness = scale * (k1 - (xi + 2 * k0) * inverse * inverse)};
}

/// ∂G/∂ ln k₀ and ∂G/∂ ln k₁
template <class Real>
std::array<Real, 2> back_stress_parameter_slopes(double k0, double k1, const Real& bg) {
  constexpr double scale = 0.25 * std::numbers::inv_pi;
  const Real xi = abs(bg);
  const Real inverse = 1.0 / (k0 + xi);
  return {scale * bg * (xi + 2 * k0) * inverse * inverse, scale * k1 * bg};
}

/// dc/d(bg)
template <class Real>
Real stiffness_slope(double k0, const Real& bg) {
  const Real xi = abs(bg);
  const Real inverse = 1.0 / (k0 + xi);
  return copysign(0.25 * std::numbers::inv_pi * (xi + 3 * k0) * inverse * inverse * inverse, bg);
}

/// b √(k₁/4π): the depth to which a free surface is felt.
inline double boundary_layer_width(double k1, double burgers_vector) {
  return burgers_vector * std::sqrt(k1 * 0.25 * std::numbers::inv_pi);
}
