#pragma once

#include <filesystem>
#include <optional>

#include "input/data_request.hpp"
#include "input/study/settings.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::input {

/// Whether a test must state its material, temperature, size and rate. To look at a file needs none of them.
enum class Completeness { required, optional };

/// One [[test]] of a study, before its data are read.
struct TestPlan {
  Test test;  ///< What is not stated is zero.
  std::optional<DataRequest> data;
};

/// `material` is the study's [material] table, and data files are relative to `folder`.
TestPlan read_test_table(const Setting& table, const Setting& material, const std::filesystem::path& folder,
                         Completeness completeness);

}  // namespace tdtfit::input
