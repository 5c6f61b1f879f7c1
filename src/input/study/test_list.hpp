#pragma once

#include <filesystem>
#include <vector>

#include "input/study/settings.hpp"

namespace tdtfit::input {

/// The tests that a study's [table] lists, each as the [[test]] that its row stands for. Throws InputError.
/// The defaults are not applied: they tell which misspelt headings would go unnoticed.
std::vector<Setting> read_test_list(const Setting& table, const Setting& defaults, const std::filesystem::path& folder);

/// The same for the bytes of the table's file.
std::vector<Setting> parse_test_list(std::string bytes, const std::filesystem::path& file, const Setting& table,
                                     const Setting& defaults, const std::filesystem::path& folder);

}  // namespace tdtfit::input
