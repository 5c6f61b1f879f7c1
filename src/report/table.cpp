#include "report/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace tdtfit::report {
namespace {

std::size_t width_of(std::string_view text) {
  const auto begins_letter = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U; };
  return static_cast<std::size_t>(std::count_if(text.begin(), text.end(), begins_letter));
}

View view_of(const Cell& cell) {
  View view;
  view.set("text", cell.text).set("style", cell.style).set("detail", cell.detail);
  if (cell.bar) {
    const auto place = [](double fraction) { return fmt::format("{:.1f}", 100 * fraction); };
    View bar;
    bar.set("from", place(cell.bar->from)).set("width", place(cell.bar->to - cell.bar->from));
    bar.set("low", cell.bar->low).set("high", cell.bar->high);
    view.add("bar", bar.set("mark", cell.bar->mark ? place(*cell.bar->mark) : ""));
  }
  return view;
}

}  // namespace

Bar bar_of(const Estimate& estimate, double min, double max, bool logarithmic) {
  const auto place = [&](double value) {
    if (!(max > min)) return 0.5;
    return std::clamp(logarithmic ? std::log(value / min) / std::log(max / min) : (value - min) / (max - min), 0., 1.);
  };
  Bar bar{estimate.lower ? place(*estimate.lower) : 0, estimate.upper ? place(*estimate.upper) : 1};
  if (estimate.status == Status::determined) bar.mark = place(estimate.value);
  return bar;
}

Cell::Cell(std::string_view content, std::string_view classes, std::string_view small_print)
    : text(content), style(classes), detail(small_print) {}

Table::Table(const std::vector<std::string>& headings) : rows_(1) {
  for (const std::string& heading : headings) cell({heading});
}

Table& Table::row(Cell first) {
  rows_.emplace_back();
  return cell(std::move(first));
}

Table& Table::cell(Cell next) {
  rows_.back().push_back(std::move(next));
  return *this;
}

Table& Table::cell(const Bar& bar, Status status) {
  Cell drawn("", fmt::format("scale {}", name_of(status)));
  drawn.bar = bar;
  return cell(std::move(drawn));
}

View Table::view() const {
  View view;
  for (const Cell& heading : rows_.front()) view.add("headings", view_of(heading));
  for (std::size_t row = 1; row < rows_.size(); ++row) {
    View cells;
    for (const Cell& cell : rows_[row]) cells.add("cells", view_of(cell));
    view.add("rows", std::move(cells));
  }
  return view;
}

std::string Table::text() const {
  std::vector<std::size_t> widths(rows_.front().size());
  for (const std::vector<Cell>& cells : rows_) {
    for (std::size_t i = 0; i < cells.size(); ++i) widths.at(i) = std::max(widths.at(i), width_of(cells[i].text));
  }
  std::string text;
  for (const std::vector<Cell>& cells : rows_) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      text += "  " + printable(cells[i].text) + std::string(widths[i] - width_of(cells[i].text), ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string printable(std::string_view text) {
  std::string shown(text);
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char byte) { return byte < 0x20 || byte == 0x7F; }, '?');
  return shown;
}

std::string paragraph(std::string_view text) {
  constexpr std::size_t line_length = 100;
  std::string lines = printable(text);
  for (std::size_t start = 0; lines.size() - start > line_length;) {
    std::size_t gap = lines.rfind(' ', start + line_length);
    if (gap == std::string::npos || gap < start) gap = lines.find(' ', start);
    if (gap == std::string::npos) break;
    lines[gap] = '\n';
    start = gap + 1;
  }
  return lines + '\n';
}

}  // namespace tdtfit::report
