#include "input/study/test_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "input/channels/roles.hpp"
#include "input/curve.hpp"
#include "input/limits.hpp"
#include "input/study/data_keys.hpp"
#include "input/table/cells.hpp"
#include "input/table/list.hpp"
#include "tdtfit/errors.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

namespace fs = std::filesystem;
using Type = Setting::Type;

struct ListKeys {
  Keys keys;
  Setting file = keys["file"];
  Setting select = keys["select"];
  Setting columns = keys["columns"];
  Setting sheet = keys["sheet"];
  Setting rows = keys["rows"];
  Setting separator = keys["separator"];
  Setting decimal = keys["decimal"];
};

bool is_one_of(std::string_view text, std::initializer_list<std::string_view> choices) {
  return std::ranges::count(choices, text) > 0;
}

/// Letter case and punctuation are free, and the unit may be left out.
bool has_name(const Column& column, std::string_view name) {
  const std::vector<std::string> words = text::words_of(name);
  if (words.empty()) return column.heading == name;
  return text::words_of(column.heading) == words || text::words_of(column.name) == words;
}

/// Which key of a test each column gives.
class HeadingKeys {
 public:
  explicit HeadingKeys(const Setting& renamed) : renamed_(renamed), keys_(read_keys<TestKeys>(renamed).keys.known()) {}

  /// Empty for a label.
  std::string operator()(const Column& column) const {
    for (const Setting& entry : renamed_.children) {
      if (entry.type != Type::boolean && has_name(column, entry.text())) return entry.key;
    }
    for (const std::string& name : {column.heading, column.name}) {
      const std::string key = text::join(text::words_of(name), "_");
      if (std::ranges::count(keys_, key) > 0 && renamed_.find(key) == nullptr) return key;
    }
    return "";
  }

 private:
  const Setting& renamed_;
  std::vector<std::string> keys_;
};

const Column& column_named(const List& list, const Setting& setting, std::string_view name) {
  std::vector<const Column*> found;
  std::vector<std::string> headings;
  for (const Column& column : list.columns) {
    if (has_name(column, name)) found.push_back(&column);
    headings.push_back(text::in_quotes(column.heading));
  }
  if (found.size() == 1) return *found.front();
  setting.refuse(
      fmt::format("needs one heading {} in {}, which has: {}", text::in_quotes(name), list.file, text::join(headings)));
}

/// Whether one letter is missing, added or wrong, or two neighbours are swapped.
bool differ_by_a_slip(std::string_view a, std::string_view b) {
  while (!a.empty() && b.starts_with(a.front())) {
    a.remove_prefix(1);
    b.remove_prefix(1);
  }
  while (!a.empty() && b.ends_with(a.back())) {
    a.remove_suffix(1);
    b.remove_suffix(1);
  }
  return std::max(a.size(), b.size()) == 1 || (a.size() == 2 && b.size() == 2 && a[0] == b[1] && a[1] == b[0]);
}

/// By its spelling, or as "Strain rate" and "T (K)" do by their sense.
bool resembles(const Column& label, std::string_view key) {
  constexpr std::size_t short_key = 4;  // Such a key is a slip away from other words, as "rate" is from "date".
  if (condition_in(label) == key) return true;
  return (key.size() > short_key || !label.unit.empty()) &&
         differ_by_a_slip(text::join(text::words_of(label.name), "_"), key);
}

/// A label that was meant for a key would leave every test with the default of that key, and nothing would show it.
void refuse_near_misses(const List& list, const std::vector<std::string>& column_keys, const ListKeys& keys,
                        const Setting& defaults) {
  std::vector<std::string> open{"adiabatic", "held_out", "inner_radius", "inner_diameter", "compliance"};
  for (const Setting& each : defaults.children) {
    // A measured temperature may well stand beside a nominal one.
    if (each.key != "temperature" || each.type != Type::table) open.push_back(each.key);
  }
  std::erase_if(open, [&](const std::string& key) {
    return std::ranges::count(column_keys, key) > 0 || keys.columns.find(key) != nullptr;
  });
  for (const Column& column : list.columns) {
    const auto selects = [&](const Setting& wanted) { return has_name(column, wanted.key); };
    if (!column_keys[column.index].empty() || std::ranges::any_of(keys.select.children, selects)) continue;
    for (const std::string& key : open) {
      if (!resembles(column, key)) continue;
      throw InputError(fmt::format(
          "{0}:{1}: the heading {2} is no key, so {3} would take its default. Under [table], write columns = {{ {3} = "
          "{4} }}, or {{ {3} = false }} if it is only a label",
          list.file, list.header_line, text::in_quotes(column.heading), key, text::toml_string(column.heading)));
    }
  }
}

/// As spreadsheets write them in English, German, French and Spanish.
std::optional<bool> truth_in(std::string_view cell) {
  const std::string word = text::fold(cell);
  if (is_one_of(word, {"true", "yes", "y", "1", "wahr", "ja", "vrai", "oui", "verdadero", "si"})) return true;
  if (is_one_of(word, {"false", "no", "n", "0", "falsch", "nein", "faux", "non", "falso"})) return false;
  return std::nullopt;
}

/// A cell as a study file would spell its value, or empty if it is ambiguous. A number takes the unit of its column,
/// unless it has its own.
std::string quantity_in(const std::string& cell, const Column& column, const List& list) {
  auto [number, suffix] = parse_cell(cell);
  // A unit may hold a digit, as "1/s" does.
  if (const std::size_t gap = cell.find(' '); !number && gap != text::npos && text::is_unit(cell.substr(gap))) {
    number = text::parse_number(cell.substr(0, gap));
    suffix = std::string_view(cell).substr(gap + 1);
  }
  if (!number || suffix == clock_suffix) {
    const bool power_of_ten = text::has_dimension(cell, Dimension::strain) && !column.unit.empty();
    return power_of_ten ? fmt::format("{} {}", cell, column.unit) : cell;
  }
  if (number.ambiguous() && !list.decimal) return "";
  const double value =
      number.ambiguous() ? *number.with(*list.decimal) : number.with_point.value_or(number.with_comma.value_or(0));
  return std::string(text::trim(fmt::format("{} {}", value, suffix.empty() ? column.unit : suffix)));
}

void move_to(Setting& setting, const Setting& place) {
  setting.file = place.file;
  setting.line = place.line;
  for (Setting& child : setting.children) move_to(child, place);
}

/// `setting` has the key and the place, and the cell as its text.
void interpret_cell(Setting& setting, const Column& column, const List& list) {
  const std::string key = setting.key;
  const std::string cell(text::trim(text::normalise_symbols(setting.spelling)));
  if (key == "data") return;
  setting.spelling = cell;
  if (is_one_of(key, {"name", "sample", "condition", "sheet", "separator", "decimal"})) return;
  const bool names_a_column = is_one_of(key, {"twist", "torque", "strain", "stress", "force", "extension", "time"});
  const std::optional<bool> truth = truth_in(cell);
  if (names_a_column && text::parse_number(cell)) {
    setting.set_text_or_position(cell);
  } else if (truth && is_one_of(key, {"adiabatic", "held_out", "corrections", "time"})) {
    setting.set_switch(*truth);
  } else if (cell.starts_with('[') || cell.starts_with('{')) {
    const Setting place = setting;
    setting = parse_settings(fmt::format("{} = {}", key, cell), place.file, place.line).children.at(0);
    move_to(setting, place);
  } else if (!names_a_column && (setting.spelling = quantity_in(cell, column, list)).empty()) {
    setting.refuse(
        fmt::format("= {} is ambiguous. Under [table], write decimal = \",\" or \".\"", text::in_quotes(cell)));
  }
}

/// A path is relative to the study file like any other. If the file is only beside the table, it is that one.
void locate_data(Setting& data, const fs::path& list_file, const fs::path& folder) {
  std::error_code error;
  for (std::string name : {data.spelling, std::string(text::trim(text::normalise_symbols(data.spelling)))}) {
    std::ranges::replace(name, '\\', '/');
    const fs::path beside = list_file.parent_path() / name;
    if (!fs::exists(folder / name, error)) {
      if (!fs::exists(beside, error)) continue;
      name = folder.empty() ? beside : beside.lexically_proximate(folder);
    } else if (fs::exists(beside, error) && !fs::equivalent(beside, folder / name, error)) {
      data.refuse(fmt::format("could be {} or {}. Rename one", (folder / name).string(), beside.string()));
    }
    data.spelling = name;
    return;
  }
}

bool has_value(const std::string& written, const Column& column, const List& list, const Setting& wanted) {
  const std::string cell(text::trim(text::normalise_symbols(written)));
  if (wanted.type == Type::boolean) return truth_in(cell) == wanted.boolean();
  if (wanted.type == Type::list) {
    return std::ranges::any_of(wanted.list(), [&](const Setting& one) { return has_value(cell, column, list, one); });
  }
  if (text::fold(cell) == text::fold(text::trim(wanted.spelling))) return true;
  // A bare number is in the unit of the column.
  const bool bare = bool(text::parse_number(wanted.spelling));
  const std::array both{quantity_in(cell, column, list), bare ? wanted.spelling + " " + column.unit : wanted.spelling};
  for (const Dimension dimension : {Dimension::strain, Dimension::temperature, Dimension::strain_rate,
                                    Dimension::twist_rate, Dimension::speed, Dimension::length, Dimension::time}) {
    if (!text::has_dimension(both[0], dimension) || !text::has_dimension(both[1], dimension)) continue;
    const double value = text::parse_quantity(both[1], dimension, wanted.place());
    return std::abs(text::parse_quantity(both[0], dimension, list.file) - value) <= table_rounding * std::abs(value);
  }
  return bare && both[0] == quantity_in(wanted.spelling, column, {.decimal = DecimalMark::point});
}

void select_rows(List& list, const Setting& select) {
  for (const Setting& wanted : select.children) {
    const Column& column = column_named(list, wanted, wanted.key);
    std::vector<std::string> present;
    std::erase_if(list.rows, [&](const List::Row& row) {
      const std::string shown = text::in_quotes(row.cells[column.index]);
      if (std::ranges::count(present, shown) == 0) present.push_back(shown);
      return !has_value(row.cells[column.index], column, list, wanted);
    });
    if (list.rows.empty())
      wanted.refuse(fmt::format("selects no row of {}. The rows have: {}", list.file, first_few(present)));
  }
}

}  // namespace

std::vector<Setting> read_test_list(const Setting& table, const Setting& defaults, const fs::path& folder) {
  const Setting name = read_keys<ListKeys>(table).file;
  if (!name) name.refuse_missing("Under [table], add file = \"tests.csv\"");
  const fs::path file = find_file(name, folder);
  return parse_test_list(text::read_bytes(file, max_data_bytes), file, table, defaults, folder);
}

std::vector<Setting> parse_test_list(std::string bytes, const fs::path& file, const Setting& table,
                                     const Setting& defaults, const fs::path& folder) {
  const auto keys = read_keys<ListKeys>(table);
  const Keys select(keys.select);
  const HeadingKeys key_of(keys.columns);
  const auto use_of = [&](const Column& column) {
    const std::string key = key_of(column);
    return key.empty() ? Use::none : key == "data" || key == "name" ? Use::essential : Use::useful;
  };
  List list = parse_list(std::move(bytes), file.string(), read_table_hints(TestKeys{Keys(table)}), use_of);
  if (list.header_line == 0) {
    const Setting* renamed = keys.columns.find("data");
    throw InputError(fmt::format(
        "{}:1: no line has the heading {}, for the file of each test. Under [table], write columns = {{ data = "
        "\"HEADING\" }}",
        list.file, text::in_quotes(renamed != nullptr ? renamed->spelling : "data")));
  }
  if (list.rows.empty()) throw InputError(fmt::format("{}:{}: no row follows the header", list.file, list.header_line));
  for (const Setting& entry : keys.columns.children) {
    if (entry.type != Type::boolean || entry.boolean()) column_named(list, entry, entry.text());
  }
  std::vector<std::string> column_keys;
  for (const Column& column : list.columns) {
    const std::string key = key_of(column);
    if (!key.empty() && std::ranges::count(column_keys, key) > 0)
      throw InputError(fmt::format("{}:{}: two columns give {}. Rename one", list.file, list.header_line, key));
    column_keys.push_back(key);
  }
  refuse_near_misses(list, column_keys, keys, defaults);
  select_rows(list, keys.select);

  std::vector<Setting> tests;
  for (const auto& [line, cells] : list.rows) {
    Setting test{.type = Type::table,
                 .file = list.file,
                 .line = line,
                 .key = "test",
                 .help = "For a table, fill in the cell, name its heading in columns, or state it under [defaults]"};
    for (const Column& column : list.columns) {
      if (column_keys[column.index].empty() || cells[column.index].empty()) continue;
      Setting& setting = test.entry(column_keys[column.index]);
      setting.set_text(cells[column.index]);
      interpret_cell(setting, column, list);
      if (setting.key == "data") locate_data(setting, file, folder);
    }
    tests.push_back(std::move(test));
    if (tests.size() > max_tests) break;  // The study refuses this one.
  }
  return tests;
}

}  // namespace tdtfit::input
