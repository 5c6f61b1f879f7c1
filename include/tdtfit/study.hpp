#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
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
  std::optional<Prior> prior;  ///< In place of the default prior, or of one that is carried over.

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

/// The standard errors of the corrections that were estimated from a curve. Zero where none was made.
struct RigUncertainty {
  double load_zero = 0;      ///< Of an offset, slack or a preload, in the unit of the load.
  double response_zero = 0;  ///< In the unit of the response.
  double compliance = 0;     ///< Of the rig's give, as load per response.
  bool operator==(const RigUncertainty&) const = default;
};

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
  RigUncertainty rig;
  std::string condition{};  ///< The stated name of the condition that it is a replicate of. Empty if there is none.

  /// Whether it has data that count in the fit.
  bool fitted() const { return !held_out && !measured.empty(); }
  bool operator==(const Test&) const = default;
};

struct SearchSettings {
  int starts = 32;
  std::uint64_t seed = 1;
  bool operator==(const SearchSettings&) const = default;
};

struct SamplingSettings {
  int draws = 2000;  ///< The least number of posterior draws to keep.
  bool operator==(const SamplingSettings&) const = default;
};

/// The posterior of another run as a prior: a normal distribution in the logarithms of its shared parameters.
struct CarriedPrior {
  std::string source;  ///< The run's folder.
  std::vector<std::string> names;
  std::vector<double> mean;
  std::vector<double> covariance;  ///< Row after row.
  bool operator==(const CarriedPrior&) const = default;
};

/// A study file with its data, read and checked.
struct Study {
  std::string name;  ///< The file's name, without folder or extension.
  std::string text;  ///< The study file itself, kept so that a run can be repeated.
  PerParameter<ParameterSetting> parameters = default_parameter_settings();
  std::vector<Test> tests;
  SearchSettings search;
  std::map<std::string, ParameterSetting, std::less<>> terms;  ///< The optional terms that are on, by name.
  std::optional<double> scatter;  ///< The standard deviation of the specimens' strength, as a fraction. Else estimated.
  std::optional<CarriedPrior> carried_prior;
  SamplingSettings sampling;
  bool operator==(const Study&) const = default;
};

/// Reads a study file and the data files that it names. Throws InputError.
Study load_study(const std::filesystem::path& file);

}  // namespace tdtfit
