#include "cluster/quoting.hpp"

#include <algorithm>

namespace tdtfit::cluster {
namespace {

bool needs_no_quotes(std::string_view text, std::string_view also_plain) {
  return !text.empty() && std::all_of(text.begin(), text.end(), [&](char letter) {
    return is_plain(letter) || also_plain.find(letter) != std::string_view::npos;
  });
}

}  // namespace

bool is_plain(char letter) {
  return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') || (letter >= '0' && letter <= '9') ||
         letter == '_' || letter == '-' || letter == '.';
}

std::string escape(std::string_view text, std::string_view special, char mark) {
  std::string escaped;
  for (const char letter : text) {
    if (special.find(letter) != std::string_view::npos) escaped += mark;
    escaped += letter;
  }
  return escaped;
}

std::string shell_word(std::string_view text) {
  if (needs_no_quotes(text, "/")) return std::string(text);
  std::string word = "'";
  for (const char letter : text) {
    // sbatch refuses a script with a DOS line ending in it.
    if (letter == '\r') {
      word += R"('$'\r'')";
    } else if (letter == '\'') {
      word += R"('\'')";
    } else {
      word += letter;
    }
  }
  return word + "'";
}

std::string directive_word(std::string_view text) {
  if (needs_no_quotes(text, "/=:,@%+")) return std::string(text);
  return '"' + escape(text, "\"\\", '\\') + '"';
}

}  // namespace tdtfit::cluster
