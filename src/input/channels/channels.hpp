#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/channels/questions.hpp"
#include "input/channels/roles.hpp"
#include "input/data_request.hpp"

// Neither a column nor a unit is ever guessed. What is in doubt becomes a question.

namespace tdtfit::input {

/// A column that was chosen for a role.
struct Channel {
  Role role = Role::twist;
  Column column;
  std::string unit;
  double scale = 1;                 ///< As stated.
  double factor = 1;                ///< From a cell to the load, the response or the time in SI.
  std::vector<Column> passed_over;  ///< Less likely columns that would also do.
  std::string note;
  std::string warning;
  bool unit_assumed = false;  ///< A strain without a unit, taken as a plain ratio.

  /// The assignment to one of this channel's keys, such as "unit".
  Assignment assign(std::string_view key, std::string value) const;
  /// The assignment that names its column.
  Assignment naming() const { return assign("column", std::to_string(column.index + 1)); }
};

/// A line for each, to end a message with.
std::string list_columns(const std::vector<Column>& columns);

/// Those that a hint names.
std::vector<Column> hinted_columns(std::vector<Column> columns, const ColumnHint& hint);

/// Of curves that stand side by side, a question is to offer the response next to the load.
void put_partner_first(std::vector<Column>& responses, const Channel& load);

/// The column that the hint names, or else the only one of `likeliest`, of which a question offers the first. Its
/// factor is the scale alone.
std::optional<Channel> choose_column(const Table& table, Role role, const ColumnHint& hint,
                                     const std::vector<Column>& likeliest, Questions& questions);

/// Multiplies the factor by that of the unit, which must be one of the role's own quantity.
void apply_unit(Channel& channel, const ColumnHint& hint, Questions& questions);

}  // namespace tdtfit::input
