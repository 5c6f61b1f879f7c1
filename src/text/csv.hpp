#pragma once

#include <span>
#include <string>
#include <string_view>

#include "tdtfit/experiment.hpp"

namespace tdtfit::text {

/// A cell that a spreadsheet shows as text: quoted where needed, and with an apostrophe before what would be a formula.
std::string csv_text(std::string_view text);

/// Ten significant digits. An empty cell for what is not finite.
std::string csv_number(double value);

/// The header of what `simulate` and `inspect --csv` print, with its line end.
std::string curve_csv_header(TestKind kind, bool with_band = false);

/// The rows under that header. Twist is in degrees, and segments count from 1.
std::string curve_csv_rows(std::string_view test, TestKind kind, std::span<const LoadPoint> points,
                           std::span<const double> response, std::span<const double> lower = {},
                           std::span<const double> upper = {});

}  // namespace tdtfit::text
