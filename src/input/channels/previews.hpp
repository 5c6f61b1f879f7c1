#pragma once

#include <vector>

#include "input/table/table.hpp"

// What the previews of the columns show of how each was measured.

namespace tdtfit::input {

/// The least-squares factor from one column to another.
struct Proportion {
  double factor = 0;
  double misfit = 1;  ///< Relative.
};

Proportion proportion(const Column& from, const Column& to);

/// Whether a channel is not connected.
bool is_dead(const Column& column);

/// Whether a strain or an extension is the travel of the crosshead, or is computed from that.
bool is_from_crosshead(const Table& table, const Column& column);

/// Of strains or extensions, puts that first which has the least of the rig's give in it.
void put_stiffest_first(const Table& table, std::vector<Column>& columns);

/// The other columns that may be an extensometer, if `chosen` is the crosshead or has its give.
std::vector<Column> possible_extensometers(const Table& table, const Column& chosen);

/// Whether two columns make a flow curve only with the second as its load.
bool is_response_first(const Column& first, const Column& second);

}  // namespace tdtfit::input
