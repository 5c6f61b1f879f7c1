#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "model/law_info.hpp"
#include "tdtfit/result.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::report {

/// Rounded to significant digits, such as 0.0156, 28900 or 4.31e-7.
std::string number(double value, int digits = 3);

/// The significant digits of a value that somebody typed, up to six.
int digits_in(double value);

/// Such as "1 test" or "3 tests".
std::string count_of(std::size_t count, std::string_view noun);

/// "a", "a and b", or "a, b and c". A long list ends with the number that it leaves out.
std::string list_in_words(std::vector<std::string> items);

/// A fraction as a percentage.
std::string percent(double fraction, int digits = 2);

/// A unit to show SI values in.
struct Unit {
  std::string symbol;  ///< Empty if dimensionless.
  double size = 1;     ///< In SI.

  /// The value with the symbol.
  std::string operator()(double value, int digits = 3) const;
  /// Such as "Torque (N m)".
  std::string title(std::string_view quantity) const;
};

/// The multiple of an SI unit in which `typical` lies between 1 and 1000.
Unit prefixed_unit(std::string_view symbol, double typical);

/// The names and units of what a test imposes and measures.
struct TestAxes {
  std::string load_name;
  Unit load;
  std::string response_name;
  Unit response;
};

TestAxes axes_of(const Test& test);

/// What the data say: "49 (45 to 53)", "at least 45", or a dash. Only a determined or fixed value is shown.
std::string finding(const Estimate& estimate, const Unit& unit);

/// The unit and the meaning of a parameter or an optional term, which must be one of the model's.
const model::ParameterSpec& spec_of(std::string_view name);

/// The status in words.
std::string_view verdict(Status status);

/// Such as "Flow stress at strain 0.1".
std::string title_of(const DerivedResult& quantity);

inline const Unit megapascal{"MPa", 1e6};

}  // namespace tdtfit::report
