#pragma once

#include <filesystem>

#include "input/data_request.hpp"
#include "input/study/test_keys.hpp"

namespace tdtfit::input {

/// What a test says about its data file, which is relative to `folder`. Throws InputError.
DataRequest read_data_request(const TestKeys& test, TestKind kind, const std::filesystem::path& folder,
                              const UniaxialSpecimen& specimen);

/// Only the keys that place the table in the file.
TableHints read_table_hints(const TestKeys& test);

}  // namespace tdtfit::input
