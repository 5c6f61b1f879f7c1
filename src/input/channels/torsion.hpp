#pragma once

#include <vector>

#include "input/channels/channels.hpp"
#include "input/curve.hpp"

namespace tdtfit::input {

/// The twist and the torque, unless there are questions.
std::vector<Channel> torsion_channels(const Table& table, const DataRequest& request, const Experiment& experiment,
                                      Form& form, Questions& questions);

/// Sets the factor of an angle, a twist per length, or the shear strain at the surface.
void convert_twist(Channel& twist, const ColumnHint& hint, const Experiment& experiment, Questions& questions);

}  // namespace tdtfit::input
