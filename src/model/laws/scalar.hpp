#pragma once

// The equations in plain doubles.

#include "model/laws/law.hpp"

namespace tdtfit::model {

using std::abs, std::copysign, std::exp, std::log, std::log1p, std::sqrt;

inline double at_least(double value, double floor) { return std::max(value, floor); }
inline double at_most(double value, double ceiling) { return std::min(value, ceiling); }
inline bool any(bool condition) { return condition; }
inline double select(bool condition, double yes, double no) { return condition ? yes : no; }
inline double mul_add(double a, double b, double c) { return a * b + c; }

#include "model/laws/back_stress.inc"
#include "model/laws/tdt.inc"

}  // namespace tdtfit::model
