#pragma once

#include <optional>
#include <vector>

#include "input/corrections/elastic_line.hpp"

namespace tdtfit::input {

/// The rig's give as stated, or as the measured elastic line shows it.
double settle_compliance(Curve& curve, const std::optional<ElasticLine>& line, const DataRequest& request);

/// Warns if the elastic slope, without that give, disagrees with the modulus and the geometry.
void check_elastic_slope(Curve& curve, const std::optional<ElasticLine>& line, double compliance,
                         const DataRequest& request);

/// Takes compliance × response off each load, and off the end of each segment.
void remove_compliance(Curve& curve, std::vector<Segment>& program, double compliance);

}  // namespace tdtfit::input
