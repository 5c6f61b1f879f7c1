#pragma once

#include <array>
#include <cstddef>

namespace tdtfit::solver {

/// The doubles that compute as one number, on every processor: one AVX-512 register, or several narrower ones.
inline constexpr std::size_t lane_count = 8;

using LaneValues = std::array<double, lane_count>;

constexpr std::size_t whole_lanes(std::size_t count) { return (count + lane_count - 1) / lane_count * lane_count; }

}  // namespace tdtfit::solver
