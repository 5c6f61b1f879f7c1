#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "input/curve_study.hpp"
#include "input/reading.hpp"

namespace tdtfit::input {

/// A test, and how it came from its file.
struct Inspection {
  Test test;
  std::optional<Reading> reading;  ///< Nothing for a test without data.
};

/// Reads a study, or a data file of which nothing need be known. Throws InputError.
std::vector<Inspection> inspect(const std::filesystem::path& file, const CurveOptions& options);

/// The columns, units, dropped rows and corrections in words, and a plot.
std::string describe(const Inspection& inspection);

/// A study file for a data file, in which what the options leave open is marked to be filled in.
std::string starter_study(const std::filesystem::path& file, const CurveOptions& options);

}  // namespace tdtfit::input
