#include "text/strings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace tdtfit::text {
namespace {

using Spelling = std::pair<std::string_view, std::string_view>;

constexpr auto ascii_spellings = std::to_array<Spelling>(
    {{"µ", "u"},      {"μ", "u"},     {"Μ", "u"},       {"°", "deg"},   {"º", "deg"},   {"˚", "deg"},
     {"℃", "degc"},   {"²", "2"},     {"³", "3"},       {"¹", "1"},     {"⁻", "-"},     {"·", " "},
     {"⋅", " "},      {"∙", " "},     {"•", " "},       {"×", " "},     {"ä", "ae"},    {"Ä", "ae"},
     {"ö", "oe"},     {"Ö", "oe"},    {"ü", "ue"},      {"Ü", "ue"},    {"ß", "ss"},    {"é", "e"},
     {"É", "e"},      {"á", "a"},     {"Á", "a"},       {"ó", "o"},     {"Å", "aa"},    {"\u212B", "aa"},
     {"\u212A", "k"}, {"φ", "phi"},   {"ϕ", "phi"},     {"Φ", "phi"},   {"θ", "theta"}, {"Θ", "theta"},
     {"γ", "gamma"},  {"Γ", "gamma"}, {"ε", "epsilon"}, {"σ", "sigma"}, {"Σ", "sigma"}, {"ω", "omega"},
     {"Ω", "omega"},  {"κ", "kappa"}, {"\u0308", "e"},  {"\u0301", ""}, {"−", "-"},     {"è", "e"},
     {"ê", "e"},      {"à", "a"},     {"í", "i"},       {"ú", "u"},     {"ñ", "n"},     {"Ó", "o"},
     {"Δ", "delta "}, {"∆", "delta "}});

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::size_t found = text.find(from);
  if (found == std::string::npos) return;
  std::string result;
  result.reserve(text.size());
  std::size_t done = 0;
  for (; found != std::string::npos; found = text.find(from, done)) {
    result.append(text, done, found - done).append(to);
    done = found + from.size();
  }
  text = std::move(result.append(text, done));
}

std::string fold(std::string_view text) {
  std::string folded(text);
  bool ascii = true;
  for (char& c : folded) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    ascii = ascii && static_cast<unsigned char>(c) < 0x80;
  }
  if (ascii) return folded;
  for (const auto& [symbol, spelling] : ascii_spellings) replace_all(folded, symbol, spelling);
  return folded;
}

std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words(1);
  for (const char c : fold(text)) {
    if (is_digit(c) || (c >= 'a' && c <= 'z') || static_cast<unsigned char>(c) >= 0x80) {
      words.back() += c;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

std::string join(const std::vector<std::string>& items, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i) text.append(i == 0 ? "" : separator).append(items[i]);
  return text;
}

std::string nearest(std::string_view word, const std::vector<std::string>& choices) {
  const std::string folded = fold(word.substr(0, 100));
  // "temp" is nearer to "temperature" than to "time", whatever the count of edits says.
  const auto distance = [&](const std::string& choice) {
    const std::string other = fold(choice);
    const std::size_t edits = edit_distance(folded, other);
    const bool part =
        std::min(folded.size(), other.size()) >= 3 && (other.starts_with(folded) || folded.starts_with(other));
    return std::pair(part ? std::min<std::size_t>(edits, 1) : edits, edits);
  };
  const auto best = std::ranges::min_element(choices, {}, distance);
  return best == choices.end() ? "" : *best;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::size_t length = std::min(text.size(), longest);
  while (length > 0 && length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80) --length;
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return fmt::format("\"{}{}\"", shown, length < text.size() ? "..." : "");
}

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += code < ' ' || code == 0x7F ? fmt::format("\\u{:04X}", code) : std::string(1, c);
  }
  return quoted + '"';
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace tdtfit::text
