#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tdtfit/study.hpp"

// Data files without a study file, and how either is understood. All of these throw InputError.

namespace tdtfit {

/// An option of the command line that stands for a key of a study file.
struct DataOption {
  std::string flag;  ///< Such as "--radius".
  std::string help;
  bool is_switch = false;  ///< Its value is "true" or "false".
};

std::vector<DataOption> data_options();

/// What describes a bare data file, by flag: {{"--radius", "6.35 mm"}}. An empty value counts as not given.
using DataOptions = std::map<std::string, std::optional<std::string>, std::less<>>;

/// Reads a study file, or makes a study of one data file and its options.
Study load_study_or_data(const std::filesystem::path& file, const DataOptions& options);

/// `Study::scatter` from the value of --scatter, such as "2%".
double parse_scatter(std::string_view value);

/// Neighbouring rows of a data file that play one part in its test.
struct PhaseRows {
  /// "lead-in", "seating", "elastic", "plastic", "hold", "unloading", "neck", "failure" or "afterwards".
  std::string phase;
  std::size_t first_line = 0;
  std::size_t last_line = 0;
  bool kept = true;  ///< False if the corrections leave them out.
};

struct InspectedTest {
  Test test;                        ///< As it would be fitted.
  Test as_read;                     ///< Every row of its file in SI units, without corrections.
  std::string description;          ///< The columns, units, dropped rows and corrections in words, and a plot.
  std::vector<PhaseRows> phases{};  ///< Of every row, in the order of the file.
};

/// Reads a study file, or a data file of which nothing need be known.
std::vector<InspectedTest> inspect_file(const std::filesystem::path& file, const DataOptions& options = {});

/// The phases, notes and warnings of each test, as JSON.
std::string inspection_json(const std::vector<InspectedTest>& tests);

/// The text of a study file for a data file, in which what the options leave open is marked to be filled in.
std::string draft_study(const std::filesystem::path& file, const DataOptions& options = {});

/// The points of tests as CSV, with a header wherever the kind of test changes. Twist is in degrees.
std::string points_csv(const std::vector<Test>& tests);

}  // namespace tdtfit
