#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tdtfit/experiment.hpp"

namespace tdtfit::input {

/// One row of a data file in SI units, or the mean of several.
struct Reading {
  double load = 0;
  double response = 0;
  double clock = 0;  ///< Seconds, or the row's index where the file has no time.
  std::uint32_t line = 0;
  std::uint32_t segment = 0;
  std::uint32_t rows = 1;
};

/// A measured curve on its way from the file to the fit, with an account of what was done to it.
struct Curve {
  std::string file;  ///< For errors. Notes and warnings name no file, since they become part of a result.
  TestKind kind = TestKind::torsion;
  bool timed = false;
  std::vector<Reading> readings;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  // For messages.
  std::string_view load_name() const { return kind == TestKind::torsion ? "twist" : "strain"; }
  std::string_view response_name() const { return kind == TestKind::torsion ? "torque" : "stress"; }
  std::string show_load(double load) const;
  std::string show_response(double response) const;
  std::string show_rate(double rate) const;

  /// Reports a correction, with the key under `corrections` that turns it off.
  void report(std::string_view correction, std::string_view what);
  [[noreturn]] void refuse(const Reading& at, std::string_view why) const;
};

/// "line 4" or "lines 4 to 9".
std::string lines_between(const Reading& first, const Reading& last);

}  // namespace tdtfit::input
