#include "input/table/heading.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "text/strings.hpp"
#include "text/units.hpp"

namespace tdtfit::input {
namespace {

constexpr std::size_t longest_heading = 200;

/// Entries are spelt as `text::fold` gives them, and "_" joins the words of a phrase.
struct Vocabulary {
  std::string_view parts;  ///< These count anywhere in a word, since German and CamelCase join their words.
  std::string_view words;  ///< These count only as whole words.
};

// The first match wins: "Torsional strain" is a strain, and "Load point displacement" an extension.
constexpr auto meanings = std::to_array<std::pair<Meaning, Vocabulary>>({
    {Meaning::time, {"zeit elapsed timestamp 时间 時間", "time temps tiempo tempo duree duration dauer"}},
    {Meaning::strain,
     {"strain dehnung stauchung schiebung scherung gleitung scherwinkel umformgrad epsilon deformacion 应变 ひずみ",
      "gamma omegar eps"}},
    {Meaning::stress, {"stress spannung sigma 应力 応力", "sig kf contrainte esfuerzo sforzo"}},
    {Meaning::torque, {"torque moment", "couple coppia torq trq"}},
    {Meaning::twist, {"angle twist rotation winkel drehung drillung", "phi theta angular rotary angulo angolo"}},
    {Meaning::extension,
     {"extensi extensom elongat displac crosshead stroke position travers deform verformung verlaengerung standardweg "
      "allongement deplacement desplazamiento alargamiento elongacion recorrido carrera cruceta posicion "
      "change_in_length length_change laengenaenderung delta_l grip_to_grip einspannlaenge kolbenweg maschinenweg "
      "verfahrweg 位移 変位 变形",
      "disp ext weg travel dl course lgauge"}},
    {Meaning::force, {"force kraft 载荷 荷重 試験力", "load last effort charge carga carico fuerza forza"}},
    {Meaning::temperature,
     {"temperatur thermocouple thermoelement termopar pyromet 温度", "temp tem tc tc1 tc2 tc3 tc4"}},
    {Meaning::segment, {"", "segment"}},
    {Meaning::index, {"", "no nr index idx point points row scan frame step count cycle"}},
});

/// In the order of `Qualifier`.
constexpr auto qualifiers = std::to_array<Vocabulary>({
    {"true wahr umformgrad fliessspannung flowstress hencky logarithm 真",
     "flow log kf phi vrai vraie reel reelle rationnelle real verdadero verdadera"},
    {"umformgrad fliessspannung flowstress", "flow kf phi"},
    {"engineering engstr nominal techn nenn conventionn convencional ingenier 工程 公称", "eng engr engg"},
    {"plasti", "pl"},
    {"shear schub scher schiebung gleitung torsion τ", "tau gamma"},
    {"equiv effective mises vergleich", "eq eqv eff"},
    {"extensom extensiom feindehn standardweg standard_travel standard_extension course_standard allongement_standard "
     "carrera_estandar recorrido_estandar dehnungsaufnehmer ext_1 ext_2",
     "gauge gage clip dic video ave lgauge ext1 ext2"},
    {"crosshead stroke position travers displac actuator deplacement desplazamiento cruceta posicion grip_to_grip "
     "einspannlaenge kolbenweg maschinenweg verfahrweg 位移 変位",
     "disp ram course carrera"},
    {"extension elongat verlaengerung allongement", ""},
    {"tensile zugversuch zugspannung zugkraft zugdehnung traction traccion 拉伸 引張", "tension"},
    {"compress compresion druckversuch druckspannung druckkraft stauch 压缩 圧縮", ""},
    {"ambient ambiant umgebung raum water wasser coolant junction program ptemp nominal delta increase erhoehung",
     "room lab air oil cell set rise change diff difference dt"},
    {"anneal ageing tempering solution sinter treat glueh anlass auslager recuit revenu recocido austeniti homogeni",
     "aging aged"},
    {"strainrate geschwindigkeit dehnrate vitesse velocidad", "rate speed"},
    {"command setpoint soll geschwindigkeit velocity bending biege transvers lateral radial diametral querdehn "
     "strainrate "
     "modulus c_gauge cgauge breitenaenderung change_in_width consigne consigna vitesse velocidad",
     "cmd target rate speed error max maximum peak limit std"},
});

bool any_entry(std::string_view entries, const auto& matches) {
  while (!(entries = text::trim(entries)).empty()) {
    const std::string_view entry = entries.substr(0, entries.find(' '));
    if (matches(entry)) return true;
    entries.remove_prefix(entry.size());
  }
  return false;
}

bool mentions(const std::vector<std::string>& name, const Vocabulary& vocabulary) {
  const std::string joined = text::join(name, "_");
  return any_entry(vocabulary.parts, [&](std::string_view part) { return joined.find(part) != text::npos; }) ||
         any_entry(vocabulary.words, [&](std::string_view word) { return std::ranges::count(name, word) > 0; });
}

/// Whether a name says how a strain or a stress is measured.
bool names_a_measure(std::string_view name) {
  return says(name, Qualifier::true_value) || says(name, Qualifier::engineering) || says(name, Qualifier::plastic);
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

/// A unit without the "in" of "Kraft in kN". Only a torque in "in lbs" keeps its inch.
std::string without_preposition(std::string_view unit, std::string_view name) {
  if (!text::fold(unit).starts_with("in ") && !text::fold(unit).starts_with("in_")) return std::string(unit);
  const std::string_view rest = text::trim(unit.substr(3));
  const std::string folded = text::fold(rest);
  const bool imperial =
      folded.starts_with("lb") || folded.starts_with("pound") || folded.starts_with("oz") || folded.starts_with("kip");
  const bool inch = imperial && text::find_unit(rest, text::Dimension::force) && meaning_of(name) != Meaning::force;
  return std::string(text::is_unit(rest) && !inch ? rest : unit);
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
    const std::string name = tidy_name(std::string(text.substr(0, open)).append(text.substr(close + 1)));
    const std::string unit = without_preposition(text::trim(text.substr(open + 1, close - open - 1)), name);
    if (is_bare_unit(unit)) return {name, unit};
    if (!names_a_measure(unit)) bracketed = {name, unit};
    open = text.find_first_of("([{", close);
  }
  for (std::size_t start = 0; start < text.size(); ++start) {
    const bool word_start = start == 0 || std::string_view(" _/,:").find(text[start - 1]) != text::npos;
    const std::string_view rest = text.substr(start);
    if (!word_start || rest.find_first_of(" _/") == 0) continue;
    const std::string name = tidy_name(text.substr(0, start));
    if (const std::string unit = without_preposition(rest, name); is_bare_unit(unit)) return {name, unit};
  }
  // "Percent elongation" has its unit first.
  const std::size_t first_word = text.starts_with('%') ? 1 : text.find_first_of(" _");
  if (bracketed.unit.empty() && first_word != text::npos) {
    const std::string_view word = text.substr(0, first_word);
    if (is_bare_unit(word) && text::find_unit(word, text::Dimension::strain))
      return {tidy_name(text.substr(first_word)), std::string(word)};
  }
  return bracketed;
}

std::vector<std::string_view> split_at_gaps(std::string_view line) {
  std::vector<std::string_view> parts;
  while (!(line = text::trim(line)).empty()) {
    parts.push_back(line.substr(0, std::min(line.find("  "), line.find('\t'))));
    line.remove_prefix(parts.back().size());
  }
  return parts;
}

std::vector<std::string> split_headings(std::string_view line, std::size_t count) {
  constexpr std::size_t most_headings = 20;
  line = line.substr(0, most_headings * longest_heading);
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

  for (auto& headings : std::array{group_tokens(split_at_gaps(line), never), group_tokens(tokens, brackets_follow),
                                   group_tokens(tokens, brackets_end), group_tokens(tokens, units_follow),
                                   group_tokens(tokens, units_join), group_tokens(tokens, never)}) {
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
  for (const auto& [meaning, vocabulary] : meanings) {
    if (!mentions(words, vocabulary)) continue;
    // Only a strain is true, and in French nominal: "Déformation vraie". A "Nominal deformation" may be in millimetres.
    const bool of_strain =
        says(name, Qualifier::engineering) ? mentions(words, {"nominale conventionnelle", ""}) : names_a_measure(name);
    if (meaning == Meaning::extension && mentions(words, {"deform verformung", ""}) && of_strain)
      return Meaning::strain;
    if (!mentions(words, {"normali normiert"})) return meaning;
    if (meaning == Meaning::torque) return Meaning::normalised_torque;
    return meaning == Meaning::twist ? Meaning::strain : meaning;
  }
  // Single letters, as in "e_true" and "S_eng", could be anything without such a word.
  if (mentions(words, {"", "e"}) && names_a_measure(name)) return Meaning::strain;
  if (mentions(words, {"", "s"}) && names_a_measure(name)) return Meaning::stress;
  return Meaning::unknown;
}

bool says(std::string_view heading, Qualifier qualifier) {
  return mentions(text::words_of(heading), qualifiers.at(static_cast<std::size_t>(qualifier)));
}

bool is_other_normalisation(std::string_view name) {
  if (says(name, Qualifier::shear) || says(name, Qualifier::equivalent) || mentions(text::words_of(name), {"π", "pi"}))
    return true;
  std::string formula = text::fold(name);
  std::erase_if(formula, [](char c) { return std::string_view(" ^*_()[]{}").find(c) != text::npos; });
  const std::size_t slash = formula.find('/');
  if (slash == text::npos) return false;
  const std::string divisor = formula.substr(slash + 1);
  return (divisor != "r3" && divisor != "a3") || formula.find_first_of("0123456789") < slash;
}

bool is_other_strain(std::string_view name) {
  constexpr Vocabulary others{
      "umformgrad elasti axial tensile longitudinal laengs hencky logarithm epsilon omegad sqrt √",
      "eps true wahre normal"};
  return says(name, Qualifier::equivalent) || says(name, Qualifier::plastic) || mentions(text::words_of(name), others);
}

}  // namespace tdtfit::input
