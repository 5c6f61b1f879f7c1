#pragma once

#include <vector>

#include "input/channels.hpp"
#include "input/curve.hpp"
#include "input/rows.hpp"

namespace tdtfit::input {

/// How a file was understood, before any correction.
struct Reading {
  Table table;                    ///< Without its text.
  std::vector<Channel> channels;  ///< The load, the response and, if it is used, the time.
  std::size_t rows = 0;
  std::size_t last_line = 0;
  std::size_t comment_count = 0;
  std::size_t footer_line = 0;
  Curve curve;
};

/// Chooses the columns of a table and reads them in SI units. Throws InputError.
Reading read_curve(Table table, const DataRequest& request, const Experiment& experiment);

}  // namespace tdtfit::input
