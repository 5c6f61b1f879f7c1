#pragma once

#include <vector>

#include "tdtfit/suggest.hpp"

namespace tdtfit::analysis {

/// The strain that `max_strain` limits, for a unit of load.
double nominal_strain_per_load(const Experiment& experiment);

/// Fills in the defaults, which give way to the limits that were given. Throws InputError if those contradict.
DesignLimits complete(DesignLimits limits, const Test& like);

/// A grid of tests within complete limits.
std::vector<Design> designs_within(const DesignLimits& limits, const Test& like);

/// A test of the same sample, with as many points, spaced alike. Its measured values are zero.
Test planned_test(const Design& design, const Test& like);

}  // namespace tdtfit::analysis
