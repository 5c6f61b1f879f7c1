#pragma once

#include <filesystem>

#include "input/data_request.hpp"
#include "input/study/test_keys.hpp"

namespace tdtfit::input {

/// What a test says about its data file, which is relative to `folder`. Throws InputError.
DataRequest read_data_request(const TestKeys& test, TestKind kind, const std::filesystem::path& folder,
                              const UniaxialSpecimen& specimen);

/// A column's name or position, or a table with its keys.
ColumnHint read_column(const Setting& setting);

/// The file that a setting names, relative to `folder`. Throws InputError if there is none.
std::filesystem::path find_file(const Setting& data, const std::filesystem::path& folder);

/// Only the keys that place the table in the file.
TableHints read_table_hints(const TestKeys& test);

}  // namespace tdtfit::input
