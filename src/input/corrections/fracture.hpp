#pragma once

#include <cstddef>
#include <optional>

#include "input/corrections/noise.hpp"

namespace tdtfit::input {

/// The first reading of a fall that is steeper than any softening and from which the stroke does not recover. With
/// `signs`, its load and its response are positive.
std::optional<std::size_t> find_collapse(Readings stroke, Signs signs, double deviation);

}  // namespace tdtfit::input
