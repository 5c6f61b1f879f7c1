#include "input/table/heading.hpp"

#include <algorithm>
#include <array>

#include "text/strings.hpp"
#include "text/units.hpp"

namespace tdtfit::input {
namespace {

constexpr std::size_t longest_heading = 200;

struct Vocabulary {
  Meaning meaning;
  std::string_view parts;  ///< These count anywhere in a word, since German joins its words.
  std::string_view words;  ///< These count only as whole words.
};

// The first match wins: "Torsional strain" is a strain, and "Shear angle" too.
constexpr auto vocabularies = std::to_array<Vocabulary>({
    {Meaning::time, "zeit elapsed timestamp", "time temps tiempo tempo duration dauer"},
    {Meaning::strain, "strain dehnung schiebung scherung gleitung scherwinkel umformgrad", "gamma omegar eps"},
    {Meaning::stress, "stress spannung", "sigma contrainte"},
    {Meaning::torque, "torque moment", "couple coppia torq trq"},
    {Meaning::twist, "angle twist rotation winkel drehung drillung", "phi theta angular rotary angulo angolo"},
    {Meaning::force, "force kraft", "load last"},
    {Meaning::segment, "", "segment"},
});

bool mentions(const std::vector<std::string>& name, std::string_view parts, std::string_view words) {
  const auto has_part = [&](const std::string& part) {
    return std::ranges::any_of(name, [&](const std::string& word) { return word.find(part) != text::npos; });
  };
  return std::ranges::any_of(text::words_of(parts), has_part) ||
         std::ranges::find_first_of(name, text::words_of(words)) != name.end();
}

/// The index of the bracket that closes the one at `open`.
std::size_t closing_bracket(std::string_view text, std::size_t open) {
  int depth = 0;
  for (std::size_t i = open; i < text.size(); ++i) {
    if (text[i] == '(' || text[i] == '[' || text[i] == '{') ++depth;
    if ((text[i] == ')' || text[i] == ']' || text[i] == '}') && --depth == 0) return i;
  }
  return text::npos;
}

std::string tidy_name(std::string_view name) {
  return std::string(text::trim(name.substr(0, name.find_last_not_of(" _/,:-") + 1)));
}

/// In "Angle 1" and "Shear strain", the last word belongs to the name.
bool is_bare_unit(std::string_view text) { return text != "1" && text::fold(text) != "strain" && text::is_unit(text); }

std::vector<std::string> split_at_gaps(std::string_view line) {
  std::vector<std::string> parts;
  while (!(line = text::trim(line)).empty()) {
    const std::size_t end = std::min({line.find("  "), line.find('\t'), line.size()});
    std::erase(parts.emplace_back(line.substr(0, end)), '"');
    line.remove_prefix(end);
  }
  return parts;
}

/// Words, each bracket or quotation counting as one.
std::vector<std::string_view> split_tokens(std::string_view line) {
  std::vector<std::string_view> tokens;
  while (!(line = text::trim(line)).empty()) {
    std::size_t end = line.starts_with('"') ? line.find('"', 1) : 0;
    while (end < line.size() && !text::is_blank(line[end])) {
      end = line[end] == '(' || line[end] == '[' ? closing_bracket(line, end) : end + 1;
    }
    tokens.push_back(line.substr(0, end));
    line.remove_prefix(tokens.back().size());
  }
  return tokens;
}

template <class Continues>
std::vector<std::string> group_tokens(const std::vector<std::string_view>& tokens, Continues continues) {
  std::vector<std::string> groups;
  for (const std::string_view token : tokens) {
    if (!groups.empty() && continues(groups.back(), token)) {
      groups.back().append(" ").append(token);
    } else {
      groups.emplace_back(token);
    }
  }
  for (std::string& group : groups) std::erase(group, '"');
  return groups;
}

}  // namespace

Heading parse_heading(std::string_view text) {
  text = text::trim(text.substr(0, longest_heading));
  Heading bracketed{std::string(text), ""};
  for (std::size_t open = text.find_first_of("([{"); open != text::npos;) {
    const std::size_t close = closing_bracket(text, open);
    if (close == text::npos) break;
    bracketed = {tidy_name(std::string(text.substr(0, open)).append(text.substr(close + 1))),
                 std::string(text::trim(text.substr(open + 1, close - open - 1)))};
    if (is_bare_unit(bracketed.unit)) return bracketed;
    open = text.find_first_of("([{", close);
  }
  for (std::size_t start = 0; start < text.size(); ++start) {
    const bool word_start = start == 0 || std::string_view(" _/,:").find(text[start - 1]) != text::npos;
    const std::string_view rest = text.substr(start);
    if (word_start && rest.find_first_of(" _/") != 0 && is_bare_unit(rest))
      return {tidy_name(text.substr(0, start)), std::string(rest)};
  }
  return bracketed;
}

std::vector<std::string> split_headings(std::string_view line, std::size_t count) {
  line = line.substr(0, 20 * longest_heading);
  const std::vector<std::string_view> tokens = split_tokens(line);
  const auto is_bracket = [](std::string_view token) { return token.find_first_of("([") == 0; };
  const auto never = [](const std::string&, std::string_view) { return false; };
  const auto brackets_follow = [&](const std::string&, std::string_view token) { return is_bracket(token); };
  const auto units_follow = [&](const std::string&, std::string_view token) {
    return is_bracket(token) || token == "/" || is_bare_unit(token);
  };
  const auto units_join = [](const std::string& group, std::string_view token) {
    return text::find_unit(group + std::string(token), text::Dimension::torque).has_value();
  };
  const auto brackets_end = [](const std::string& group, std::string_view) {
    return !group.ends_with(')') && !group.ends_with(']');
  };

  for (auto& headings :
       std::array{split_at_gaps(line), group_tokens(tokens, brackets_follow), group_tokens(tokens, brackets_end),
                  group_tokens(tokens, units_follow), group_tokens(tokens, units_join), group_tokens(tokens, never)}) {
    // "Angle (deg)" over two columns is one heading too few, and not a name and a unit.
    const auto bracketed = static_cast<std::size_t>(std::ranges::count_if(headings, is_bracket));
    if (headings.size() == count && (bracketed == 0 || bracketed == count)) return headings;
  }
  return {};
}

Meaning meaning_of(std::string_view name) {
  std::string formula = text::fold(name);
  std::erase_if(formula, [](char c) { return c == ' ' || c == '^' || c == '*' || c == '_'; });
  if (formula.find("/r3") != text::npos || formula.find("/a3") != text::npos) return Meaning::normalised_torque;
  for (const std::string_view strain :
       {"omegar", "romega", "omegaa", "kappaa", "kappar", "wr", "ka", "phir/l", "shearangle"}) {
    if (formula == strain) return Meaning::strain;
  }
  const std::vector<std::string> words = text::words_of(name);
  for (const auto& [meaning, parts, whole_words] : vocabularies) {
    if (!mentions(words, parts, whole_words)) continue;
    if (!mentions(words, "normali normiert", "")) return meaning;
    if (meaning == Meaning::torque) return Meaning::normalised_torque;
    return meaning == Meaning::twist ? Meaning::strain : meaning;
  }
  return Meaning::unknown;
}

bool is_other_normalisation(std::string_view name) {
  if (mentions(text::words_of(name), "shear schub equivalent mises τ π", "tau pi")) return true;
  std::string formula = text::fold(name);
  std::erase_if(formula, [](char c) { return std::string_view(" ^*_()[]{}").find(c) != text::npos; });
  const std::size_t slash = formula.find('/');
  if (slash == text::npos) return false;
  const std::string divisor = formula.substr(slash + 1);
  return (divisor != "r3" && divisor != "a3") || formula.find_first_of("0123456789") < slash;
}

bool is_other_strain(std::string_view name) {
  return mentions(text::words_of(name),
                  "equiv effective mises vergleich umformgrad plasti elasti axial tensile longitudinal laengs hencky "
                  "logarithm epsilon omegad sqrt √",
                  "eq eqv eff pl eps true wahre normal");
}

bool is_engineering(std::string_view name) {
  return std::ranges::any_of(text::words_of(name), [](const std::string& word) {
    return word == "eng" || word == "engineering" || word == "nominal" || word.starts_with("techn") ||
           word.starts_with("nenn");
  });
}

bool is_side_channel(std::string_view name) {
  return mentions(text::words_of(name), "command setpoint soll geschwindigkeit velocity bending biege",
                  "cmd target rate speed error max maximum peak limit std");
}

}  // namespace tdtfit::input
