#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "text/units.hpp"

namespace tdtfit::input {

using text::Dimension;

/// A value of a study that knows where it comes from, so that every complaint about it names the file and the line, or
/// the command-line option.
struct Setting {
  enum class Type { absent, text, integer, real, boolean, list, table, other };

  Type type = Type::absent;
  std::string file;
  std::size_t line = 1;  ///< Of an absent key: that of its table. Zero for an option.
  std::string key;
  std::string spelling;  ///< A text, or a number as text.
  std::int64_t whole = 0;
  std::vector<Setting> children;
  std::string_view flag;  ///< Of the option that stands for the key, like `help`.
  std::string_view help;  ///< Of a table: how to add a key to it, if that is not by writing it there.

  explicit operator bool() const { return type != Type::absent; }

  /// The key of a table, if it is given.
  const Setting* find(std::string_view child) const;
  /// The same, but it is added as an absent one if need be.
  Setting& entry(std::string_view child);
  void set_text(std::string_view value);
  void set_switch(bool on);
  /// Digits make a whole number.
  void set_text_or_position(std::string_view value);

  /// "study.toml:12"
  std::string place() const;
  /// The flag, or else the key.
  std::string_view name() const { return flag.empty() ? key : flag; }
  [[noreturn]] void refuse(std::string_view why) const;
  /// `advice` is for a study file. An option gives its help.
  [[noreturn]] void refuse_missing(std::string_view advice) const;

  // Each of these throws InputError if the value is absent or of another type.
  const std::string& text() const;
  bool boolean() const;
  std::int64_t integer(std::int64_t min, std::int64_t max) const;
  double quantity(Dimension dimension) const;
  double positive(Dimension dimension) const;
  const std::vector<Setting>& list() const;
  /// The index of the text among `choices`, in any letter case.
  std::size_t choice(const std::vector<std::string>& choices) const;
};

/// Throws InputError, naming `file`, if the text is not TOML. That message counts lines from `first_line`.
Setting parse_settings(std::string_view text, const std::string& file, std::size_t first_line = 1);

/// The TOML that `parse_settings` reads as these tables of texts, whole numbers, switches and lists.
std::string to_toml(const Setting& root);

/// Hands out the values of a table. Asking for a key is what declares it: any other is then refused.
class Keys {
 public:
  /// An absent table counts as an empty one.
  explicit Keys(const Setting& table);

  Setting operator[](std::string_view key);
  void refuse_unknown() const;
  const std::vector<std::string>& known() const { return known_; }

 private:
  const Setting* table_;
  std::vector<std::string> known_;
};

/// Fills a struct whose first member is `Keys keys` and whose others are initialised from it.
template <class Table>
Table read_keys(const Setting& setting) {
  Table table{Keys(setting)};
  table.keys.refuse_unknown();
  return table;
}

}  // namespace tdtfit::input
