#pragma once

#include <cmath>
#include <vector>

#include "input/corrections/noise.hpp"

namespace tdtfit::input {

/// Readings at a steady rate. Neighbouring pieces share the reading between them.
using Piece = Readings;

inline double travel_of(Piece piece) { return std::abs(piece.back().load - piece.front().load); }
inline double duration_of(Piece piece) { return piece.back().clock - piece.front().clock; }

/// Splits the load against the clock into lines that it stays within `tolerance` of, by the cone intersection of
/// Sklansky and Gonzalez (Pattern Recognition 12, 1980, 327). The stamps may be rounded to `tick`.
std::vector<Piece> straight_pieces(Piece readings, double tolerance, double tick = 0);

}  // namespace tdtfit::input
