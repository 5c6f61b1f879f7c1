#pragma once

#include <cstddef>

#include "tdtfit/suggest.hpp"

namespace tdtfit::analysis {

/// Ranks next tests by how much they would narrow the posterior. Each varies the fitted test `like`. A result without
/// a posterior is given one first, and nothing is promised from one that is not sound. Throws InputError.
Advice suggest(const Study& study, Result& result, const DesignLimits& limits, std::size_t like);

}  // namespace tdtfit::analysis
