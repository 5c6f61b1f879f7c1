#pragma once

#include <span>
#include <string_view>

#include "input/table/table.hpp"

namespace tdtfit::input {

/// What a line of text within a table says about the numbers below it.
enum class Interruption {
  remark,       ///< Nothing.
  same_header,  ///< They go on as before.
  other_units,  ///< They go on in other units.
  labels,       ///< They may be something else: each column has a word of its own.
  other_header  ///< They are other quantities.
};

/// `columns` are those that are read, of which the first `required` must be there.
Interruption classify_interruption(std::string_view line, const Table& table, std::span<const Column> columns,
                                   std::size_t required);

/// Throws InputError for a header in this line that gives other units or other columns.
[[noreturn]] void refuse_second_header(const Table& table, std::size_t line, Interruption kind);

}  // namespace tdtfit::input
