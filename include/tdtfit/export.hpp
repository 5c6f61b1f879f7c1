#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tdtfit/job.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit {

enum class ExportFormat {
  abaqus,  ///< A material card for Abaqus and CalculiX.
  csv      ///< A table with the 95 % band.
};

enum class StressUnit { Pa, MPa };

struct ExportOptions {
  ExportFormat format = ExportFormat::csv;
  std::vector<double> temperatures{};   ///< By default those of the fitted tests.
  std::vector<double> rates{};          ///< Of the equivalent strain. By default that of the first fitted test.
  std::optional<double> max_strain{};   ///< Plastic. By default as far as the data go.
  std::optional<std::string> sample{};  ///< Needed if the run's samples have parameters of their own.
  bool plausible = false;               ///< Use the plausible set, whatever the best fit does.
  std::optional<std::string> name{};    ///< Of the card's material. By default the sample's, or the study's.
  std::optional<double> poisson{};      ///< The card's Poisson's ratio. By default 0.3.
  StressUnit stress_unit = StressUnit::Pa;
  Listener listener{};  ///< Hears the run's doubts, and where the tables go beyond the data.
  /// Insist on the best fit. By default the plausible set takes its place if it has no solution or leaves the band.
  bool best_fit = false;
};

/// True stress against plastic strain in isothermal uniaxial tests at constant rates, as the text of a file.
/// Throws InputError, also for a temperature or rate at which the model has no solution.
std::string export_run(const RunSource& run, const ExportOptions& options = {});

}  // namespace tdtfit
