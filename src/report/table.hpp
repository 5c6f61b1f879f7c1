#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "report/view.hpp"
#include "tdtfit/result.hpp"

namespace tdtfit::report {

/// An interval drawn on a scale from 0 to 1.
struct Bar {
  double from = 0;
  double to = 1;
  std::optional<double> mark;
  std::string low;  ///< The labels at the ends of the scale.
  std::string high;
};

/// The values that the data allow, on a scale from `min` to `max`. An open side runs to the end of the scale.
Bar bar_of(const Estimate& estimate, double min, double max, bool logarithmic);

struct Cell {
  Cell(std::string_view content = {}, std::string_view classes = {}, std::string_view small_print = {});

  std::string text;
  std::string style;   ///< Classes of the style sheet.
  std::string detail;  ///< A second line, in pages only, like the bar.
  std::optional<Bar> bar;
};

/// A table for a page or for a terminal.
class Table {
 public:
  explicit Table(const std::vector<std::string>& headings);

  /// Begins a row.
  Table& row(Cell first);
  Table& cell(Cell next);
  Table& cell(const Bar& bar, Status status);
  std::size_t size() const { return rows_.size() - 1; }

  /// For table.html.
  View view() const;
  /// In aligned columns, indented.
  std::string text() const;

 private:
  std::vector<std::vector<Cell>> rows_;  ///< The headings first.
};

/// Users' text for a terminal, which would act on control characters.
std::string printable(std::string_view text);

/// Broken into lines that fit a terminal.
std::string paragraph(std::string_view text);

}  // namespace tdtfit::report
