#pragma once

#include <filesystem>
#include <vector>

#include "tdtfit/study.hpp"

namespace tdtfit::input {

/// The rows of a table with a twist or strain column, in its order, as places in the load program of `test`.
/// Without a `segment` column, each row goes to the first segment that reaches it after the row before. If a `test`
/// column names this test, only those rows count. Throws InputError.
std::vector<LoadPoint> read_load_points(const std::filesystem::path& file, const Test& test);

}  // namespace tdtfit::input
