#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/data_request.hpp"
#include "input/table/table.hpp"

namespace tdtfit::input {

enum class Role { twist, torque, strain, stress, time };

constexpr Role load_role(TestKind kind) { return kind == TestKind::torsion ? Role::twist : Role::strain; }
constexpr Role response_role(TestKind kind) { return kind == TestKind::torsion ? Role::torque : Role::stress; }

/// As the key of a study file.
std::string_view name_of(Role role);

/// A column that was chosen for a role.
struct Channel {
  Role role = Role::twist;
  Column column;
  std::string unit;
  double scale = 1;                 ///< As stated.
  double factor = 1;                ///< From a cell to the role's quantity in SI.
  std::string conversion;           ///< What the column holds, if not the role's quantity itself.
  std::vector<Column> passed_over;  ///< Less likely columns that would also do.
  std::string warning;
  bool unit_assumed = false;  ///< A strain without a unit, taken as a plain ratio.
};

/// The columns that are most likely to play a role. More than one means that the file does not settle it.
std::vector<Column> likeliest_columns(const Table& table, Role role);

/// Throws InputError, with the candidates and the remedy, unless both the column and its unit are beyond doubt.
/// The experiment's size converts the normalised columns of wire papers.
Channel choose_channel(const Table& table, Role role, const ColumnHint& hint, const Experiment& experiment);

}  // namespace tdtfit::input
