#pragma once

#include "input/corrections/loading.hpp"

// Checks that what is kept of a record can be a test of a metal. Their warnings come before all others.

namespace tdtfit::input {

/// The largest response that lasts, and how far the load travels under half of it or more.
Reading reach_of(const Curve& curve);

/// Warns if the last loading of a timed record is one at a constant stress or force.
void check_for_creep(Curve& curve, const Episode& last);

/// Warns if the curve has lost most of the `reach` of its record.
void check_losses(Curve& curve, const Reading& reach);

/// Warns of a response that no metal bears, and of a specimen that cools far while it is loaded.
void check_plausible(Curve& curve);

}  // namespace tdtfit::input
