#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "input/study/test_table.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::input {

/// A study whose file has been checked, and whose data have yet to be read.
struct StudyPlan {
  Study study;  ///< Without its tests.
  std::vector<TestPlan> tests;
  Setting parameters;
};

/// `file` names the study in messages, and data files are relative to its folder. Throws InputError.
StudyPlan plan_study(const std::string& text, const std::filesystem::path& file);

/// The same for settings from any source. The study has neither a name nor a text.
StudyPlan plan_study(const Setting& root, const std::filesystem::path& folder, Completeness completeness);

/// The specimens' scatter as a fraction, from "2 %" or "0.02". Throws InputError, whose message begins with `what`.
double parse_scatter(std::string_view spelling, std::string_view what);

/// Reads the data of each test.
Study carry_out(const StudyPlan& plan);

/// Reads a study file and its data. Of a carried prior it gives only the source.
Study read_study(const std::filesystem::path& file);

/// The same for a study file's text.
Study parse_study(const std::string& text, const std::filesystem::path& file);

/// The text of a study file, in whatever encoding it was saved.
std::string read_study_text(const std::filesystem::path& file);

}  // namespace tdtfit::input
