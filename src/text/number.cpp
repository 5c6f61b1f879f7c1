#include "text/number.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

#include "text/strings.hpp"

namespace tdtfit::text {
namespace {

constexpr std::size_t longest_number = 64;

std::optional<double> parse_plain(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

/// Moves the leading digits of `text` to `plain`, and counts them.
std::size_t take_digits(std::string_view& text, std::string& plain) {
  const auto count = static_cast<std::size_t>(std::ranges::find_if_not(text, is_digit) - text.begin());
  plain.append(text.substr(0, count));
  text.remove_prefix(count);
  return count;
}

bool take(std::string_view& text, std::string_view any_of) {
  if (text.empty() || any_of.find(text.front()) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

std::optional<double> parse_with(std::string_view text, std::string_view mark, std::string_view separators) {
  std::string plain = text.starts_with('-') ? "-" : "";
  take(text, "+-");
  const bool leading_zero = text.starts_with('0');
  const std::size_t leading = take_digits(text, plain);
  bool grouped = false;
  while (take(text, separators)) {
    if (leading_zero || leading == 0 || leading > 3 || take_digits(text, plain) != 3) return std::nullopt;
    grouped = true;
  }
  const bool fraction = take(text, mark);
  const std::size_t decimals = fraction ? take_digits(text, plain += '.') : 0;
  if (fraction && mark == "," && (leading == 0 || decimals == 0)) return std::nullopt;  // Punctuation, as in "1, 2".
  if (text.empty()) return parse_plain(plain);

  // Fortran leaves out the letter when the exponent has three digits.
  const bool bare_exponent = fraction && text.size() == 4 && (text[0] == '+' || text[0] == '-');
  if (grouped || !(take(text, "eEdD") || bare_exponent)) return std::nullopt;
  return parse_plain(plain.append("e").append(text));
}

}  // namespace

Number parse_number(std::string_view text) {
  if (text.empty() || text.size() > longest_number) return {};
  if (const auto value = parse_plain(text)) {
    const std::size_t point = text.find('.');
    if (point == std::string_view::npos) return {value, value};
    if (text.size() - point != 4) return {value, std::nullopt};
  }
  return {parse_with(text, ".", ", '"), parse_with(text, ",", ". '")};
}

std::optional<double> parse_clock(std::string_view text) {
  if (text.find(':') == std::string_view::npos || !is_digit(text.front())) return std::nullopt;
  if (text.ends_with('Z')) text.remove_suffix(1);
  const bool afternoon = text.ends_with("PM") || text.ends_with("pm");
  const bool twelve_hours = afternoon || text.ends_with("AM") || text.ends_with("am");
  if (twelve_hours) text = trim(text.substr(0, text.size() - 2));
  text.remove_prefix(text.find_last_of(" T") + 1);
  const auto colons = std::ranges::count(text, ':');
  if (colons < 1 || colons > 2) return std::nullopt;
  double minutes = 0;
  for (std::size_t colon = text.find(':'); colon != std::string_view::npos; colon = text.find(':')) {
    const std::string_view field = text.substr(0, colon);
    if (field.empty() || field.size() > 6 || !std::ranges::all_of(field, is_digit)) return std::nullopt;
    minutes = 60 * minutes + parse_plain(field).value_or(0);
    text.remove_prefix(colon + 1);
  }
  const auto seconds = parse_with(text, ".,", "");
  if (!seconds || *seconds < 0 || *seconds > 60) return std::nullopt;
  constexpr double half_day = 12 * 3600;
  const double time = 60 * minutes + *seconds;
  if (!twelve_hours) return time;
  return colons == 2 ? std::optional(std::fmod(time, half_day) + (afternoon ? half_day : 0)) : std::nullopt;
}

}  // namespace tdtfit::text
