#include "report/chart.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <utility>

namespace tdtfit::report {
namespace {

std::string_view name_of(Mark mark) {
  constexpr std::array<std::string_view, 4> names{"points", "line", "dashes", "band"};
  return names[static_cast<std::size_t>(mark)];
}

/// Okabe and Ito's colours, which colour-blind readers tell apart, less the yellow that paper hides.
constexpr std::array<std::string_view, 6> palette{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"};

std::string_view colour_of(const Series& series) {
  return series.colour == ink ? "#30363d" : palette[static_cast<std::size_t>(series.colour) % palette.size()];
}

/// Lines are dashed on the second round through the palette.
Mark mark_of(const Series& series) {
  const bool second_round = series.colour != ink && static_cast<std::size_t>(series.colour) / palette.size() % 2 == 1;
  return series.mark == Mark::line && second_round ? Mark::dashes : series.mark;
}

std::string json_of(std::optional<double> value, const Axis& axis) {
  return value && std::isfinite(*value) ? fmt::format("{:.6g}", *value / axis.unit.size) : "null";
}

std::string json_of(const std::vector<double>& values, const Axis& axis) {
  std::string list;
  for (const double value : values) list += (list.empty() ? "" : ",") + json_of(value, axis);
  return "[" + list + "]";
}

std::string json_of(const Axis& axis) {
  return fmt::format(R"({{"title":"{}","log":{},"min":{},"max":{}}})", axis.unit.title(axis.quantity), axis.logarithmic,
                     json_of(axis.min, axis), json_of(axis.max, axis));
}

}  // namespace

void Series::add(double at, double value) {
  x.push_back(at);
  y.push_back(value);
}

Chart::Chart(std::string title, Axis horizontal, Axis vertical)
    : caption(std::move(title)), x(std::move(horizontal)), y(std::move(vertical)) {}

Series& Chart::add(Mark mark, int colour, std::string label) {
  return series.emplace_back(Series{mark, colour, std::move(label)});
}

View Chart::view(std::string_view size) const {
  View view;
  std::string list;
  for (const Series& one : series) {
    const std::string_view mark = name_of(mark_of(one));
    list += fmt::format(R"({}{{"mark":"{}","colour":"{}","x":{},"y":{}}})", list.empty() ? "" : ",", mark,
                        colour_of(one), json_of(one.x, x), json_of(one.y, y));
    if (one.label.empty()) continue;
    view.add("legend", View().set("label", one.label).set("mark", mark).set("colour", colour_of(one)));
  }
  view.set("chart", fmt::format(R"({{"x":{},"y":{},"series":[{}]}})", json_of(x), json_of(y), list));
  return view.set("caption", caption).set("size", size);
}

}  // namespace tdtfit::report
