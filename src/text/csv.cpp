#include "text/csv.hpp"

#include <fmt/format.h>

#include <cmath>

#include "text/strings.hpp"

namespace tdtfit::text {

std::string csv_text(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  const bool formula = first != std::string_view::npos && text.find_first_of("=+-@") == first;
  std::string cell = std::string(formula ? "'" : "").append(text);
  // Semicolons and tabs separate cells too, in some spreadsheets.
  if (cell.find_first_of(",;\"\t\r\n") == std::string::npos) return cell;
  replace_all(cell, "\"", "\"\"");
  return '"' + cell + '"';
}

std::string csv_number(double value) {
  return std::isfinite(value) ? fmt::format("{:.10g}", value == 0 ? 0.0 : value) : "";
}

std::string curve_csv_header(TestKind kind, bool with_band) {
  const bool torsion = kind == TestKind::torsion;
  const std::string band = with_band ? fmt::format(",lower_{0},upper_{0}", torsion ? "Nm" : "Pa") : "";
  return fmt::format("test,segment,{}{}\n", torsion ? "twist_deg,torque_Nm" : "strain,stress_Pa", band);
}

std::string curve_csv_rows(std::string_view test, TestKind kind, std::span<const LoadPoint> points,
                           std::span<const double> response, std::span<const double> lower,
                           std::span<const double> upper) {
  const std::string name = csv_text(test);
  const double unit = kind == TestKind::torsion ? degree : 1;
  std::string rows;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const std::string band = lower.empty() ? "" : fmt::format(",{},{}", csv_number(lower[i]), csv_number(upper[i]));
    rows += fmt::format("{},{},{},{}{}\n", name, points[i].segment + 1, csv_number(points[i].load / unit),
                        csv_number(response[i]), band);
  }
  return rows;
}

}  // namespace tdtfit::text
