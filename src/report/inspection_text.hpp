#pragma once

#include <string>

#include "input/inspection.hpp"

namespace tdtfit::report {

/// The columns, units, dropped rows and corrections of a test in words, and a plot.
std::string describe_inspection(const input::Inspection& inspection);

}  // namespace tdtfit::report
