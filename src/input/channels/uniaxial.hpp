#pragma once

#include <vector>

#include "input/channels/channels.hpp"
#include "input/curve.hpp"

namespace tdtfit::input {

/// The strain or the extension, and the stress or the force, unless there are questions. Their factors give a strain
/// and a stress, and `form` says of what kind.
std::vector<Channel> uniaxial_channels(const Table& table, const DataRequest& request, Form& form,
                                       Questions& questions);

}  // namespace tdtfit::input
