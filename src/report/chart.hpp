#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "report/numbers.hpp"
#include "report/view.hpp"

namespace tdtfit::report {

struct Axis {
  std::string quantity;  ///< Never a user's text, which belongs in captions and labels.
  Unit unit;
  bool logarithmic = false;
  std::optional<double> min;  ///< In SI, like the values of a series.
  std::optional<double> max;
};

enum class Mark { points, line, dashes, band };

/// The colour of measurements and guides. Those from 0 up are for models.
inline constexpr int ink = -1;

struct Series {
  Mark mark = Mark::line;
  int colour = 0;
  std::string label;  ///< For the legend, unless empty.
  std::vector<double> x;
  std::vector<double> y;  ///< A band is the polygon of its points.

  void add(double at, double value);
};

/// How many colours a reader can tell apart. More series than this get no legend.
inline constexpr std::size_t colour_count = 12;

struct Chart {
  Chart(std::string title, Axis horizontal, Axis vertical);

  /// Later series are drawn on top. The reference holds until the next call.
  Series& add(Mark mark, int colour, std::string label = {});
  /// For figure.html. `size` is "wide", "half" or "third" of the page.
  View view(std::string_view size) const;

  std::string caption;
  Axis x;
  Axis y;
  std::vector<Series> series;
};

}  // namespace tdtfit::report
