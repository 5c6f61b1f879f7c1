#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "input/data_request.hpp"
#include "tdtfit/study.hpp"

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

/// How the columns of a file differ from the model's load and response, as far as the file and the study tell.
struct Form {
  bool engineering_strain = false;
  bool engineering_stress = false;
  bool measure_assumed = false;  ///< Neither a heading nor the study says which a column holds.
  bool plastic = false;
  std::optional<Loading> loading;  ///< As the file names it.
  bool loading_from_afar = false;  ///< Only the preamble or another column names it.
  bool names_extension = false;
  bool surface_stress = false;  ///< The response is a shear stress at the surface, times J/R.
};

/// How rough a curve is. Every correction has to stand out from this.
struct Noise {
  double response = 0;  ///< A standard deviation.
  double jitter = 0;    ///< How far the load may seem to move when it does not. Zero if it never wavers.
  double stray = 0;     ///< How far it may stray from a steady rate, by its own noise or the clock's.
  double tick = 0;      ///< The resolution of the clock. Zero unless its stamps show that they are rounded.

  double persistence = 1;  ///< How much the error of a mean of responses exceeds that of independent ones.

  /// Normal noise passes this many standard deviations once in two million readings.
  static constexpr double sure = 5;
  double response_tolerance() const { return sure * response; }
  double load() const { return jitter / sure; }  ///< A standard deviation.
};

/// Each is 1 or -1.
struct Signs {
  double load = 1;
  double response = 1;
};

/// The standard errors of a first reading that is the mean of a rest before the test.
struct Rest {
  double load_error = 0;
  double response_error = 0;
};

/// A file's temperature column. It goes by the line, so it holds whatever becomes of the readings.
struct TemperatureLog {
  std::string column;  ///< For messages.
  std::uint32_t first_line = 0;
  std::vector<float> kelvin;  ///< For each line from that one, or NaN. Empty if the file has no such column.

  /// In kelvin, in the reading's line or the nearest that has one. Nothing if none is near.
  std::optional<double> at(const Reading& reading) const;
};

enum class Phase : std::uint8_t { lead_in, seating, elastic, plastic, hold, unloading, neck, failure, afterwards };

inline constexpr auto phase_names = std::to_array<std::string_view>(
    {"lead-in", "seating", "elastic", "plastic", "hold", "unloading", "neck", "failure", "afterwards"});

/// The lines of a file that a phase spans.
struct PhaseLines {
  Phase phase = Phase::plastic;
  std::uint32_t first = 0;
  std::uint32_t last = 0;
  bool kept = true;
};

/// A measured curve on its way from the file to the fit, with an account of what was done to it.
struct Curve {
  std::string file;  ///< For errors. Notes and warnings name no file, since they become part of a result.
  TestKind kind = TestKind::torsion;
  bool timed = false;
  std::vector<Reading> readings;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  Form form;
  TemperatureLog temperatures;

  // The corrections find these, each for those after it.
  Noise noise;
  Signs signs;               ///< With which the file has the first loading.
  double elastic_slope = 0;  ///< The model's, from the modulus and the geometry. Zero if they are not known.
  double modulus = 0;  ///< The slope that a stiff rig would show: Young's modulus if it is known, else the model's.
  double highest_yield = 0;  ///< The response at which the strongest metal would yield, if that slope is known.
  std::optional<Rest> rest;
  std::vector<PhaseLines> phases;  ///< Where two overlap, the earlier entry holds.
  RigUncertainty rig;
  std::optional<double> start_temperature;  ///< As measured where loading starts.

  /// Whether it shows that it comes straight from a machine, and not from a computation or a paper's figure.
  bool is_machine_log() const { return timed || rest || form.engineering_strain; }

  // For messages.
  std::string_view load_name() const { return kind == TestKind::torsion ? "twist" : "strain"; }
  std::string_view response_name() const { return kind == TestKind::torsion ? "torque" : "stress"; }
  std::string show_load(double load) const;
  std::string show_response(double response) const;
  std::string show_rate(double rate) const;
  /// The value of the key `rate`, for the user to fill in.
  std::string unknown_rate() const { return kind == TestKind::torsion ? "\"RATE deg/s\"" : "\"RATE 1/s\""; }

  /// Reports a correction, with the key under `corrections` that turns it off.
  void report(Correction correction, std::string_view what);
  /// For what puts the whole test in doubt.
  void warn_first(std::string warning);
  /// Gives readings `begin` up to `end` their phase. The second also drops them.
  void mark(Phase phase, std::size_t begin, std::size_t end, bool kept = true);
  void leave_out(Phase phase, std::size_t begin, std::size_t end);
  [[noreturn]] void refuse(const Reading& at, std::string_view why) const;
};

/// "line 4" or "lines 4 to 9".
std::string lines_between(const Reading& first, const Reading& last);

/// The first few of some places in a file, for a note.
std::string first_few(std::vector<std::string> places);

}  // namespace tdtfit::input
