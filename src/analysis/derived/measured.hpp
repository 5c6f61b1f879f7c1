#pragma once

#include <string_view>
#include <vector>

#include "sampling/statistics.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::analysis {

/// A stress that is read from the curve of a uniaxial test, so that no law or term can change it.
struct MeasuredStress {
  std::string_view name;
  double strain = 0;  ///< The total strain.
  double strain_rate = 0;
  /// With the noise, the gaps between the points, the corrections of the rig and the error of a load cell.
  sampling::CentralInterval interval;
  bool has_known_noise = false;
};

/// The proof stress, if the first loading has points on both sides of it, and then the flow stresses.
std::vector<MeasuredStress> measured_stresses(const Test& test);

}  // namespace tdtfit::analysis
