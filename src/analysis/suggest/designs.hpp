#pragma once

#include <bitset>
#include <optional>
#include <vector>

#include "tdtfit/study.hpp"

namespace tdtfit::analysis {

struct Limit {
  std::optional<double> min;
  std::optional<double> max;
};

/// What a laboratory can do. A limit that is not given is set from the test that the new one is modelled on.
struct DesignLimits {
  Limit temperature;
  Limit rate;  ///< Of the load. The default is relative to the surface strain rate, so it depends on the radius.
  Limit radius;
  std::optional<double> max_strain;  ///< The shear strain at the surface, or the true strain of a uniaxial test.
  std::optional<double> max_twist;
};

/// A test at one rate.
struct Design {
  enum Change { temperature, rate, radius, strain, change_count };

  Experiment experiment;
  std::bitset<change_count> changes;  ///< How it differs from the test that it is modelled on.
};

/// The strain that `max_strain` limits, for a unit of load.
double nominal_strain_per_load(const Experiment& experiment);

/// Fills in the defaults, which give way to the limits that were given. Throws InputError if those contradict.
DesignLimits complete(DesignLimits limits, const Test& like);

/// A grid of tests within complete limits.
std::vector<Design> designs_within(const DesignLimits& limits, const Test& like);

/// A test of the same sample, with as many points, spaced alike. Its measured values are zero.
Test planned_test(const Design& design, const Test& like);

}  // namespace tdtfit::analysis
