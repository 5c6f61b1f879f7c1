#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "input/study/settings.hpp"

namespace tdtfit::input {

/// One of the tests that a data file holds.
struct TestPart {
  Setting test;                      ///< With its own name, and any temperature and rate that the columns give.
  std::vector<std::uint32_t> lines;  ///< Of its rows. Empty for the whole table.
  std::string note;
};

/// A test for each combination of values in the columns of `split_by`, or the test itself without that key.
std::vector<TestPart> split_test(const Setting& test, const std::filesystem::path& folder);

}  // namespace tdtfit::input
