#include "input/table/number_format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "text/number.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {

/// Format codes are those of ECMA-376, part 1, 18.8.31. Text, padding, colours and conditions only show.
NumberFormats::Kind NumberFormats::kind_of_code(std::string_view code) {
  bool digits = false;  // Letters after them are a unit, though it lacks its quotes.
  for (std::size_t i = 0; i < code.size(); ++i) {
    const auto skip_to = [&](char close) { i = std::min(code.find(close, i + 1), code.size()); };
    const std::string_view rest = code.substr(i + 1);
    const bool elapsed =
        code[i] == '[' && rest.find_first_of("hHmMsS") == 0 && rest.find_first_not_of("hHmMsS") == rest.find(']');
    // The "S" of "Standard" is no second.
    const bool second = (code[i] == 's' || code[i] == 'S') && rest.find_first_of("tT") != 0;
    if (code[i] == '%') return Kind::percent;
    if (!digits && (elapsed || second || std::string_view(":hH").find(code[i]) != text::npos)) return Kind::time;
    digits = digits || code[i] == '0' || code[i] == '#';
    if (code[i] == '"' || code[i] == '[') {
      skip_to(code[i] == '"' ? '"' : ']');
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    }
  }
  return Kind::plain;
}

void NumberFormats::define(std::size_t id, std::string_view code) {
  constexpr std::size_t longest_code = 255;  // In Excel.
  defined_[id] = kind_of_code(code.substr(0, longest_code));
}

/// The built-in formats are in 18.8.30 there. 32 to 35 are the times of East Asian editions.
NumberFormats::Kind NumberFormats::kind_of_style(std::size_t style) const {
  const std::size_t id = style < styles_.size() ? styles_[style] : 0;
  if (const auto own = defined_.find(id); own != defined_.end()) return own->second;
  if (id == 9 || id == 10) return Kind::percent;
  return (id >= 18 && id <= 22) || (id >= 32 && id <= 35) || (id >= 45 && id <= 47) ? Kind::time : Kind::plain;
}

std::string NumberFormats::shown(std::string_view stored, std::size_t style) const {
  constexpr double last_day = 1e6;  // In the year 4637.
  const text::Number number = text::parse_number(text::trim(stored));
  if (!number.with_point) return stored.empty() ? "" : "#NUM!";
  const double value = *number.with_point;
  const Kind kind = kind_of_style(style);
  if (kind == Kind::percent) return fmt::format("{:.14e}%", 100 * value);
  // A fourth decimal keeps 1.234 from ever being read as a thousand.
  if (kind == Kind::plain || value < 0 || value >= last_day)
    return std::string(text::trim(stored)).append(number.ambiguous() ? "0" : "");
  const double microseconds = std::round(std::fmod(value, 1) * 86400e6);
  return fmt::format("{:.0f}:{:09.6f}", std::floor(microseconds / 60e6), std::fmod(microseconds, 60e6) / 1e6);
}

}  // namespace tdtfit::input
