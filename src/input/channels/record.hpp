#pragma once

#include <vector>

#include "input/channels/channels.hpp"
#include "input/curve.hpp"
#include "input/table/rows.hpp"

namespace tdtfit::input {

/// How a file was understood, before any correction.
struct Record {
  Table table;                    ///< Without its text.
  std::vector<Channel> channels;  ///< The load, the response and, if they are used, the time and the temperature.
  std::size_t rows = 0;
  std::size_t last_line = 0;
  std::size_t comment_count = 0;
  std::size_t footer_line = 0;
  Curve curve;
};

/// Chooses the columns of a table and reads them in SI units. Throws InputError.
Record read_curve(Table table, const DataRequest& request, const Experiment& experiment);

}  // namespace tdtfit::input
