#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "tdtfit/experiment.hpp"
#include "tdtfit/parameters.hpp"

namespace tdtfit {

/// How a fit treats one parameter. It is fixed when `min == max`.
struct ParameterSetting {
  double min = 0;
  double max = 0;
  std::optional<double> start;
  bool per_sample = false;

  bool fixed() const { return min == max; }
  bool operator==(const ParameterSetting&) const = default;
};

/// Every parameter free, within its default bounds.
constexpr PerParameter<ParameterSetting> default_parameter_settings() {
  PerParameter<ParameterSetting> settings;
  for (const ParameterInfo& info : parameter_table) {
    settings[info.id].min = info.min;
    settings[info.id].max = info.max;
  }
  return settings;
}

struct Test {
  std::string name;
  std::string sample;
  Experiment experiment;
  std::vector<LoadPoint> points;   ///< The data as fitted, in the order of loading. Empty without a data file.
  std::vector<double> measured;    ///< The response at each point.
  std::vector<double> averaged;    ///< The rows of the file that each point is the mean of. Empty if all are one.
  std::optional<double> noise;     ///< Residuals are divided by it.
  bool held_out = false;           ///< Predicted, but not fitted.
  std::vector<std::string> notes;  ///< Each correction that was made to the data, in words.
  std::vector<std::string> warnings;
  bool operator==(const Test&) const = default;
};

struct SearchSettings {
  int starts = 32;
  std::uint64_t seed = 1;
  bool operator==(const SearchSettings&) const = default;
};

/// A study file with its data, read and checked.
struct Study {
  std::string name;  ///< The file's name, without folder or extension.
  std::string text;  ///< The study file itself, kept so that a run can be repeated.
  PerParameter<ParameterSetting> parameters = default_parameter_settings();
  std::vector<Test> tests;
  SearchSettings search;
  bool operator==(const Study&) const = default;
};

/// Reads a study file and the data files that it names. Throws InputError.
Study load_study(const std::filesystem::path& file);

}  // namespace tdtfit
