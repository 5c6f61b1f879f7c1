#include "input/study/settings.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "tdtfit/errors.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using Type = Setting::Type;

// toml++ recurses once for each part of a dotted key, so a line must be bounded.
constexpr std::size_t longest_line = 10'000;
constexpr int deepest_table = 8;

Setting convert(const toml::node& node, const std::string& file, std::string_view key, int depth) {
  Setting setting{Type::other, file, std::max<std::size_t>(1, node.source().begin.line), std::string(key)};
  if (depth > deepest_table) setting.refuse("is nested deeper than any setting");
  if (const auto* text = node.as_string()) {
    setting.type = Type::text;
    setting.spelling = text->get();
  } else if (const auto* integer = node.as_integer()) {
    setting.type = Type::integer;
    setting.whole = integer->get();
    setting.spelling = std::to_string(setting.whole);
  } else if (const auto* real = node.as_floating_point()) {
    setting.type = Type::real;
    setting.spelling = fmt::format("{}", real->get());
  } else if (const auto* boolean = node.as_boolean()) {
    setting.type = Type::boolean;
    setting.whole = boolean->get() ? 1 : 0;
  } else if (const auto* list = node.as_array()) {
    setting.type = Type::list;
    for (const toml::node& item : *list) setting.children.push_back(convert(item, file, key, depth + 1));
  } else if (const auto* table = node.as_table()) {
    setting.type = Type::table;
    for (const auto& [name, item] : *table) setting.children.push_back(convert(item, file, name.str(), depth + 1));
  }
  return setting;
}

/// In data = "tests\bar.csv" the user means a folder, and TOML a backspace.
std::string escape_windows_path(std::string_view line) {
  const std::size_t equals = line.find('=');
  const std::string_view key = text::trim(line.substr(0, equals));
  const bool path = equals != std::string_view::npos && (key == "data" || key == "file") &&
                    text::trim(line.substr(equals + 1)).starts_with('"');
  if (!path) return std::string(line);
  std::string escaped;
  for (std::size_t i = 0; i < line.size(); ++i) {
    escaped += line[i];
    if (line[i] != '\\') continue;
    const std::string_view rest = line.substr(i + 1);
    const bool meant = rest.starts_with('\\') || rest.starts_with('"') || rest.starts_with("u00");
    escaped += meant ? line[++i] : '\\';
  }
  return escaped;
}

std::string_view syntax_remedy(std::string_view line) {
  for (const std::string_view quote : {"“", "”", "„", "‘", "’"}) {
    if (line.find(quote) != std::string_view::npos) return "Use straight quotes (\")";
  }
  if (text::trim(line).starts_with('[')) return "Each test begins with [[test]], and any other table stands once";
  return "Write each key once, as key = value. Text and values with a unit or a decimal comma go in quotes, as in "
         "radius = \"6.35 mm\"";
}

std::string inline_toml(const Setting& setting) {
  if (setting.type == Type::text) return text::toml_string(setting.spelling);
  if (setting.type == Type::boolean) return setting.whole != 0 ? "true" : "false";
  if (setting.type != Type::list && setting.type != Type::table) return setting.spelling;
  std::vector<std::string> items;
  for (const Setting& child : setting.children) {
    if (child) items.push_back((setting.type == Type::table ? child.key + " = " : "") + inline_toml(child));
  }
  return setting.type == Type::table ? fmt::format("{{ {} }}", text::join(items))
                                     : fmt::format("[{}]", text::join(items));
}

}  // namespace

std::string to_toml(const Setting& root) {
  std::vector<std::string> sections;
  const auto add = [&](std::string lines, const Setting& table) {
    for (const Setting& child : table.children) {
      if (child) lines += fmt::format("{} = {}\n", child.key, inline_toml(child));
    }
    sections.push_back(std::move(lines));
  };
  for (const Setting& section : root.children) {
    if (section.type == Setting::Type::table) add(fmt::format("[{}]\n", section.key), section);
    if (section.type != Setting::Type::list) continue;
    for (const Setting& table : section.children) add(fmt::format("[[{}]]\n", section.key), table);
  }
  return text::join(sections, "\n");
}

Setting parse_settings(std::string_view text, const std::string& file, std::size_t first_line) {
  std::vector<std::string> lines;
  for (std::size_t begin = 0; begin <= text.size();) {
    const std::size_t end = std::min(text.find('\n', begin), text.size());
    if (end - begin > longest_line) {
      throw InputError(fmt::format("{}:{}: the line is longer than {} characters. Break it", file,
                                   lines.size() + first_line, longest_line));
    }
    lines.push_back(escape_windows_path(text.substr(begin, end - begin)));
    begin = end + 1;
  }
  try {
    return convert(toml::parse(text::join(lines, "\n")), file, "", 0);
  } catch (const toml::parse_error& error) {
    const std::size_t line = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    throw InputError(fmt::format("{}:{}: {} is not valid TOML ({}). {}", file, line - 1 + first_line,
                                 text::in_quotes(text::trim(lines[line - 1])), error.description(),
                                 syntax_remedy(lines[line - 1])));
  }
}

const Setting* Setting::find(std::string_view child) const {
  const auto found = std::ranges::find(children, child, &Setting::key);
  return found != children.end() && *found ? &*found : nullptr;
}

Setting& Setting::entry(std::string_view child) {
  const auto found = std::ranges::find(children, child, &Setting::key);
  if (found != children.end()) return *found;
  return children.emplace_back(Setting{.file = file, .line = line, .key = std::string(child)});
}

void Setting::set_text(std::string_view value) {
  type = Type::text;
  spelling = text::as_utf8(std::string(value));
}

void Setting::set_switch(bool on) {
  type = Type::boolean;
  whole = on ? 1 : 0;
}

void Setting::set_text_or_position(std::string_view value) {
  constexpr std::size_t most_digits = 9;
  set_text(value);
  if (value.empty() || value.size() > most_digits || value[0] == '0' || !std::ranges::all_of(value, text::is_digit))
    return;
  type = Type::integer;
  whole = std::stoi(spelling);
}

std::string Setting::place() const { return line == 0 ? file : fmt::format("{}:{}", file, line); }

void Setting::refuse(std::string_view why) const { throw InputError(fmt::format("{}: {} {}", place(), name(), why)); }

void Setting::refuse_missing(std::string_view advice) const {
  refuse(flag.empty() ? fmt::format("is missing. {}", help.empty() ? advice : help)
                      : fmt::format("is missing ({})", help));
}

const std::string& Setting::text() const {
  if (type != Type::text || text::trim(spelling).empty()) refuse("must be some text in quotes");
  return spelling;
}

bool Setting::boolean() const {
  if (type != Type::boolean) refuse("must be true or false, without quotes");
  return whole != 0;
}

std::int64_t Setting::integer(std::int64_t min, std::int64_t max) const {
  if (type != Type::integer || whole < min || whole > max) {
    refuse(fmt::format("must be a whole number from {} to {}", min, max));
  }
  return whole;
}

double Setting::quantity(Dimension dimension) const {
  if (type == Type::absent)
    refuse_missing(fmt::format("Add {} = \"VALUE UNIT\", in {}", key, text::usual_units(dimension)));
  if (spelling.empty()) refuse(fmt::format("must be a number, with the unit {}", text::usual_units(dimension)));
  return text::parse_quantity(spelling, dimension, fmt::format("{}: {}", place(), name()));
}

double Setting::positive(Dimension dimension) const {
  const double value = quantity(dimension);
  if (value <= 0) {
    refuse(fmt::format("must be above {}, not {}", dimension == Dimension::temperature ? "0 K" : "zero",
                       text::in_quotes(spelling)));
  }
  return value;
}

const std::vector<Setting>& Setting::list() const {
  if (type != Type::list || children.empty()) refuse("must be a list in [ ], with at least one entry");
  return children;
}

std::size_t Setting::choice(const std::vector<std::string>& choices) const {
  const auto found = std::ranges::find(choices, text::fold(text::trim(text())));
  if (found == choices.end())
    refuse(fmt::format("cannot be {}. Choose from: \"{}\"", text::in_quotes(spelling), text::join(choices, "\", \"")));
  return static_cast<std::size_t>(found - choices.begin());
}

Keys::Keys(const Setting& table) : table_(&table) {
  if (table && table.type != Setting::Type::table) table.refuse("must be a table of keys, as in { key = value }");
}

Setting Keys::operator[](std::string_view key) {
  known_.emplace_back(key);
  const auto found = std::ranges::find(table_->children, key, &Setting::key);
  if (found != table_->children.end()) return *found;
  return {.file = table_->file, .line = table_->line, .key = std::string(key), .help = table_->help};
}

void Keys::refuse_unknown() const {
  const Setting* first = nullptr;
  for (const Setting& child : table_->children) {
    if (std::ranges::count(known_, child.key) == 0 && (first == nullptr || child.line < first->line)) first = &child;
  }
  if (first == nullptr) return;
  throw InputError(fmt::format("{}: unknown key {}. Did you mean \"{}\"? The keys here are: {}", first->place(),
                               text::in_quotes(first->key), text::nearest(first->key, known_), text::join(known_)));
}

}  // namespace tdtfit::input
