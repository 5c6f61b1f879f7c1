#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "tdtfit/study.hpp"

namespace tdtfit::analysis {

struct Span {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void include(double value) { *this = {std::min(low, value), std::max(high, value)}; }
};

/// What the fitted tests of a study have seen. Strains and rates are von Mises equivalents, in torsion at the surface.
struct TestedRange {
  std::vector<double> temperatures;  ///< Ascending, each once.
  Span rate;
  double first_rate = 0;  ///< Of the first test.
  double strain = 0;      ///< The largest plastic one, in the sample's own tests if it has any.
  bool uniaxial = false;  ///< At least one test is.

  bool has_temperature(double temperature) const;
  bool has_rate(double value) const;
  bool has_strain(double plastic_strain) const;
};

TestedRange tested_range(const Study& study, const std::optional<std::string>& sample);

/// An isothermal uniaxial test of a sample's material. Its modulus is interpolated between those of the fitted tests:
/// the sample's own, or all if it has none.
Experiment uniaxial_experiment(const Study& study, const std::optional<std::string>& sample, double temperature,
                               double rate);

}  // namespace tdtfit::analysis
