#pragma once

#include <vector>

#include "tdtfit/parameters.hpp"

namespace tdtfit {

enum class SolverKind {
  fast,    ///< The SIMD solver.
  bdf,     ///< The full DAE on PETSc TS, with backward differences.
  arkimex  ///< The full DAE on PETSc TS, with an implicit Runge-Kutta method.
};

enum class Scheme {
  graded,  ///< Conservative and second order, on a mesh graded toward the surfaces.
  paper    ///< The publication's first-order differences on a uniform mesh. Solid bars only.
};

/// What every solver meets at its default settings, as a fraction of the peak response.
inline constexpr double stated_accuracy = 2e-5;

struct SolverOptions {
  SolverKind kind = SolverKind::fast;
  Scheme scheme = Scheme::graded;
  int nodes = 1000;                   ///< n, the radial nodes of the DAE, of the paper's scheme and of fields.
  double accuracy = stated_accuracy;  ///< The error allowed, as a fraction of the peak response.
  bool operator==(const SolverOptions&) const = default;
};

/// The state over the cross-section at one load point, from the inside out. A uniaxial test has one entry.
struct RadialFields {
  std::vector<double> radius;       ///< m
  std::vector<double> tau;          ///< Shear stress, Pa.
  std::vector<double> tau_Y;        ///< Flow stress, Pa.
  std::vector<double> tau_B;        ///< Back stress, Pa.
  std::vector<double> beta;         ///< Plastic distortion.
  std::vector<double> rho;          ///< Dislocation density, 1/m².
  std::vector<double> rho_g;        ///< Excess dislocation density, 1/m².
  std::vector<double> chi;          ///< Effective temperature.
  std::vector<double> temperature;  ///< K. It rises only in an adiabatic test.
};

/// What to compute beside the response.
struct Extras {
  bool derivatives = false;
  bool fields = false;
};

/// One entry for each load point, in the order asked for.
struct Solution {
  std::vector<double> response;
  std::vector<Parameters> derivatives;  ///< d response / d ln(parameter), if asked for.
  std::vector<RadialFields> fields;     ///< If asked for.
};

}  // namespace tdtfit
