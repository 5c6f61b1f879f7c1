#pragma once

#include <optional>
#include <string_view>

namespace tdtfit::text {

enum class DecimalMark { point, comma };

/// What a text is worth under each decimal mark. Most numbers make sense under only one, or mean the same under both.
struct Number {
  std::optional<double> with_point;
  std::optional<double> with_comma;

  explicit operator bool() const { return with_point || with_comma; }
  /// Like 1,234.
  bool ambiguous() const { return with_point && with_comma && *with_point != *with_comma; }
  std::optional<double> with(DecimalMark mark) const { return mark == DecimalMark::point ? with_point : with_comma; }
};

/// Knows thousands separators and Fortran's exponents (1.5D+03, 1.5-103). Never gives a NaN or an infinity.
Number parse_number(std::string_view text);

/// Seconds, from h:mm:ss.s or m:ss.s. A date before it is passed over.
std::optional<double> parse_clock(std::string_view text);

}  // namespace tdtfit::text
