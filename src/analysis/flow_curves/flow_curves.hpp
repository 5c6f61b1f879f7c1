#pragma once

#include <span>
#include <vector>

#include "model/law_info.hpp"
#include "solver/solver.hpp"
#include "tdtfit/errors.hpp"
#include "tdtfit/experiment.hpp"

// Flow curves as finite-element programs take them: true stress against plastic strain, in an isothermal uniaxial test
// at a constant rate.

namespace tdtfit::analysis {

struct FlowCurve {
  double temperature = 0;
  double rate = 0;
  double shear_modulus = 0;    ///< At that temperature.
  std::vector<double> stress;  ///< At each plastic strain of its table.
  std::vector<double> lower;   ///< With `upper`, the 95 % band. Empty without one.
  std::vector<double> upper;
  double unsolved = 0;  ///< The share of the draws that the band leaves out.
};

struct FlowTable {
  std::vector<double> plastic_strains;  ///< Ascending from zero.
  std::vector<FlowCurve> curves;        ///< By ascending rate, and then by ascending temperature.
  bool plausible = false;               ///< The stresses are the plausible set's, and not the best fit's.
};

/// The law's uniaxial test conserves volume.
inline constexpr double law_poisson = 0.5;

/// Zero, then round numbers in nearly equal ratios, then `last`.
std::vector<double> plastic_strains_up_to(double last);

/// The curve of a uniaxial experiment, which has one segment, at these plastic strains ε − σ/E, where E = 2μ(1 + ν).
Outcome<FlowCurve> flow_curve(solver::Solver& solver, const Experiment& experiment, const model::Values& values,
                              std::span<const double> plastic_strains, double poisson);

/// The largest of any curve, as derived/bands.hpp defines it.
double departure_from_band(const FlowTable& table);

}  // namespace tdtfit::analysis
