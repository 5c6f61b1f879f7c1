#pragma once

#include "input/curve.hpp"

namespace tdtfit::input {

/// Whether the response ends by falling from its peak ever faster, as the force on a neck does. Softening slows down.
bool looks_necked(const Curve& curve);

}  // namespace tdtfit::input
