#pragma once

#include <string>
#include <vector>

#include "input/inspection.hpp"
#include "tdtfit/inspect.hpp"

namespace tdtfit::report {

/// The columns, units, dropped rows and corrections of a test in words, and a plot.
std::string describe_inspection(const input::Inspection& inspection);

std::vector<PhaseRows> phases_of(const input::Inspection& inspection);

std::string inspections_as_json(const std::vector<InspectedTest>& tests);

}  // namespace tdtfit::report
