#pragma once

#include <vector>

#include "input/corrections/noise.hpp"
#include "input/curve.hpp"
#include "input/data_request.hpp"

// These take a curve whose load starts by rising, and give each of its readings a segment.

namespace tdtfit::input {

/// The program that the data show: their reversals, at the stated rate or at the rates of their time column.
/// With neither, the rates are zero.
std::vector<Segment> derive_program(Curve& curve, const Noise& scatter, const DataRequest& request);

/// The stated program, which starts by rising too. Throws InputError if the data do not follow it.
std::vector<Segment> follow_program(Curve& curve, const Noise& scatter, std::vector<Segment> program);

/// The load at which a segment starts, and the sign of its rate.
inline double start_of(const std::vector<Segment>& program, std::size_t segment) {
  return segment == 0 ? 0 : program[segment - 1].end;
}
inline double direction_of(const std::vector<Segment>& program, std::size_t segment) {
  return program[segment].end < start_of(program, segment) ? -1 : 1;
}

}  // namespace tdtfit::input
