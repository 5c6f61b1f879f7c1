#pragma once

#include <vector>

#include "input/channels/channels.hpp"
#include "input/table/rows.hpp"

namespace tdtfit::input {

/// Throws InputError, naming `split_by`, if other columns sort the rows into several curves that each run over the same
/// loads. The load and the response are the first two columns of `rows`.
void refuse_several_tests(const Table& table, const Rows& rows, const std::vector<Channel>& channels);

}  // namespace tdtfit::input
