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
StudyPlan plan_study(const std::string& text, const std::filesystem::path& file,
                     Completeness completeness = Completeness::required);

/// Throws InputError if the bounds and fixed values leave a test no feasible parameter set.
void check_feasible(const StudyPlan& plan, const Test& test);

/// Reads the data of each test.
Study carry_out(const StudyPlan& plan);

/// As load_study, for a study file's text.
Study parse_study(const std::string& text, const std::filesystem::path& file);

/// The text of a study file, in whatever encoding it was saved.
std::string read_study_text(const std::filesystem::path& file);

}  // namespace tdtfit::input
