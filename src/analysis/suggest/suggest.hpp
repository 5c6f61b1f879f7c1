#pragma once

#include <cstddef>

#include "analysis/suggest/designs.hpp"
#include "tdtfit/suggest.hpp"

namespace tdtfit::analysis {

/// Ranks next tests by how much they would narrow the parameters that are not determined, or all if none is left.
/// Each varies the fitted test `like`. Throws InputError.
Advice suggest(const Study& study, const Result& result, const DesignLimits& limits, std::size_t like);

}  // namespace tdtfit::analysis
