#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "input/channels/record.hpp"
#include "input/study/options.hpp"

namespace tdtfit::input {

/// A test, and how it came from its file.
struct Inspection {
  Test test;
  std::optional<Record> record;    ///< Nothing for a test without data.
  std::vector<PhaseLines> phases;  ///< In the order of the file. Together they hold each of its rows once.
};

/// Reads a study, or a data file of which nothing need be known. Throws InputError.
std::vector<Inspection> inspect(const std::filesystem::path& file, const CurveOptions& options);

/// A study file for a data file, in which what the options leave open is marked to be filled in.
std::string starter_study(const std::filesystem::path& file, const CurveOptions& options);

}  // namespace tdtfit::input
