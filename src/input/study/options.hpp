#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "input/study/study_file.hpp"

namespace tdtfit::input {

/// A command-line option that stands for a key of a study file.
struct CurveOption {
  std::string_view flag;
  std::string_view key;  ///< Dotted where it lies in a table.
  std::string_view help;
};

std::span<const CurveOption> curve_option_table();

/// What describes a bare data file in place of a study file: the value of each option, by its flag.
using CurveOptions = std::map<std::string, std::optional<std::string>, std::less<>>;

bool is_study_file(const std::filesystem::path& file);

/// The text of a study with this one curve.
std::string curve_study_text(const std::filesystem::path& curve, const CurveOptions& options);

/// Checks a study file, or the study that the options make of a data file.
StudyPlan plan_study_or_curve(const std::filesystem::path& file, const CurveOptions& options,
                              Completeness completeness);

/// Reads a study file, or a data file with its options. Study::text repeats the run in both cases.
Study load_study_or_curve(const std::filesystem::path& file, const CurveOptions& options);

}  // namespace tdtfit::input
