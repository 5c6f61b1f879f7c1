#pragma once

#include <vector>

#include "input/corrections/origin.hpp"

namespace tdtfit::input {

/// The rig's give as stated, or as the elastic line shows it. Warns if the slope that is left disagrees with the
/// modulus and the geometry. The elastic rows of a soft start are put on their line.
double settle_compliance(Curve& curve, const Origin& origin, const DataRequest& request, bool tension);

/// Takes compliance × response off each load, and off the end of each segment.
void remove_compliance(Curve& curve, std::vector<Segment>& program, double compliance);

}  // namespace tdtfit::input
