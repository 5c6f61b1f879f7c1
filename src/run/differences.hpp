#pragma once

#include <string>
#include <vector>

#include "tdtfit/run.hpp"

namespace tdtfit::run {

/// What would make `wanted` another fit than `saved`, one phrase each. The numbers of starts and draws are left to the
/// caller. Comments, file names and the way that a value is written are no part of a fit.
std::vector<std::string> differences(const Run& saved, const Run& wanted);

}  // namespace tdtfit::run
