#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace tdtfit::text {

inline constexpr std::size_t npos = std::string_view::npos;

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }

constexpr std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

void replace_all(std::string& text, std::string_view from, std::string_view to);

/// Lower-case ASCII for comparing names: "Länge" gives "laenge", "µm" "um", "°" "deg" and "R³" "r3".
std::string fold(std::string_view text);

/// The runs of letters and digits in a text.
std::vector<std::string> words_of(std::string_view text);

std::string join(const std::vector<std::string>& items, std::string_view separator = ", ");

/// The choice that takes the fewest edits to reach from `word`.
std::string nearest(std::string_view word, const std::vector<std::string>& choices);

/// A user's text, fit for a message: in quotes, cut short, and without control characters.
std::string in_quotes(std::string_view text);

/// A TOML string with this content.
std::string toml_string(std::string_view text);

/// "1 row", "2 rows".
std::string counted(std::size_t count, std::string_view noun);

}  // namespace tdtfit::text
