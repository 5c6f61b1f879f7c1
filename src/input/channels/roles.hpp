#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "input/table/table.hpp"
#include "text/units.hpp"

// Which columns could play which role, by their names and units.

namespace tdtfit::input {

enum class Role { twist, torque, strain, stress, extension, force, time, temperature };

constexpr Role load_role(TestKind kind) { return kind == TestKind::torsion ? Role::twist : Role::strain; }

/// As the key of a study file.
std::string_view name_of(Role role);
text::Dimension dimension_of(Role role);

/// The unit, if the spelling is one of this role's quantity.
std::optional<text::Unit> unit_for(std::string_view spelling, Role role);

/// How strongly a column suggests a role, from the weakest.
enum class Match {
  none,
  side_channel,  ///< Used only if the study names it.
  wrong_unit,    ///< Enough to be told what is wrong with it.
  convertible,   ///< Another quantity, from which the role's follows.
  by_unit,
  time_of_day,  ///< Which is mostly rounded more than an elapsed time.
  by_name
};

Match match_of(const Column& column, Role role);

/// The columns that match a role best. More than one means that the file does not settle it.
std::vector<Column> likeliest_columns(const Table& table, Role role);

/// The columns that nothing rules out for a role.
std::vector<Column> possible_columns(const Table& table, Role role);

/// The key of a test whose value a column could be: "temperature" or "rate".
std::optional<std::string_view> condition_in(const Column& column);

/// Whether the columns are those of a tension or compression test, and not of torsion.
bool looks_uniaxial(const Table& table);

}  // namespace tdtfit::input
