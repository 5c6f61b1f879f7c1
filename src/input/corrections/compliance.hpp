#pragma once

#include <optional>
#include <vector>

#include "input/corrections/elastic_line.hpp"
#include "input/curve.hpp"
#include "input/data_request.hpp"

namespace tdtfit::input {

/// The rig's give as stated, or as the measured elastic line shows it. Warns if that line, without the give,
/// disagrees with `expected_slope`, which is zero if it is not known.
double settle_compliance(Curve& curve, const std::optional<ElasticLine>& line, double expected_slope,
                         const DataRequest& request);

/// Takes compliance × response off each load, and off the end of each segment.
void remove_compliance(Curve& curve, std::vector<Segment>& program, double compliance);

}  // namespace tdtfit::input
