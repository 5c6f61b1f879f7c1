#pragma once

#include <vector>

#include "input/corrections/noise.hpp"

// These take a curve whose load starts by rising, and give each of its readings a segment.

namespace tdtfit::input {

/// The program that the data show: their reversals, at the stated rate or at the rates of their time column.
/// With neither, the rates are zero. The first rate is taken from reading `yielded` on.
std::vector<Segment> derive_program(Curve& curve, const DataRequest& request, std::size_t yielded);

/// The stated program, which starts by rising too. Throws InputError if the data do not follow it.
std::vector<Segment> follow_program(Curve& curve, std::vector<Segment> program);

/// Puts rows in the order of loading, and gives the line of the first that was not. Zero if all were.
std::size_t sort_by_load(Curve& curve, const std::vector<Segment>& program);

/// The load at which a segment starts, and the sign of its rate.
inline double start_of(const std::vector<Segment>& program, std::size_t segment) {
  return segment == 0 ? 0 : program[segment - 1].end;
}
inline double direction_of(const std::vector<Segment>& program, std::size_t segment) {
  return program[segment].end < start_of(program, segment) ? -1 : 1;
}

}  // namespace tdtfit::input
