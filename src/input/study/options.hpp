#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "input/study/study_file.hpp"
#include "input/table/table.hpp"

namespace tdtfit::input {

/// A command-line option that stands for a key of a study file.
struct CurveOption {
  std::string_view flag;
  std::string_view key;  ///< Dotted where it lies in a table.
  std::string_view help;
  bool is_switch = false;  ///< It takes no value on the command line, and is "true" or "false" here.
};

std::span<const CurveOption> curve_option_table();

/// What describes a bare data file in place of a study file: the value of each option, by its flag.
using CurveOptions = std::map<std::string, std::optional<std::string>, std::less<>>;

bool is_study_file(const std::filesystem::path& file);

/// The settings of a study with this one curve.
Setting curve_settings(const std::filesystem::path& curve, const CurveOptions& options);

/// A data file, opened, and the study that the options make of it.
struct CurveStudy {
  CurveOptions options;  ///< With the kind of test, if that was left to the file's columns.
  StudyPlan plan;
  Table table;  ///< Whole. The tests of one that is split open it again.

  bool is_split() const { return !plan.tests.front().data->table.lines.empty(); }
};

CurveStudy open_curve(const std::filesystem::path& file, CurveOptions options, Completeness completeness);

/// Checks a study file, which takes no options.
StudyPlan plan_study_file(const std::filesystem::path& file, const CurveOptions& options);

/// Reads a study file, or a data file with its options. Study::text repeats the run in both cases.
Study load_study_or_curve(const std::filesystem::path& file, const CurveOptions& options);

}  // namespace tdtfit::input
