#pragma once

#include <cstddef>

// Far above real use, and low enough that a wrong file is refused before it exhausts the machine.

namespace tdtfit::input {

inline constexpr std::size_t megabyte = 1'000'000;
inline constexpr std::size_t max_study_bytes = 4 * megabyte;
inline constexpr std::size_t max_data_bytes = 1000 * megabyte;
inline constexpr std::size_t max_unpacked_bytes = 1000 * megabyte;  ///< Of all the parts of a workbook.
inline constexpr std::size_t max_columns = 16'384;
inline constexpr std::size_t max_segments = 1000;
inline constexpr std::size_t max_tests = 1000;
inline constexpr int max_draws = 1'000'000;
inline constexpr int max_starts = 1'000'000;

/// Fewer are no curve.
inline constexpr std::size_t rows_of_a_curve = 3;

/// The relative error of a number that a table carries to about ten digits.
inline constexpr double table_rounding = 1e-9;

/// No measurement comes near this in SI units, and squares of sums stay finite below it.
inline constexpr double largest_reading = 1e60;

}  // namespace tdtfit::input
