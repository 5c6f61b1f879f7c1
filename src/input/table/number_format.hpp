#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace tdtfit::input {

/// What the number formats of a workbook do to the meaning of its cells.
class NumberFormats {
 public:
  /// A format of the workbook's own, such as `0.00 "N m"`.
  void define(std::size_t id, std::string_view code);
  /// The next cell style has the format of this id.
  void add_style(std::size_t id) { styles_.push_back(id); }

  /// A stored number as its style shows it: 0.05 as 5%, and 0.5 days as 12 hours. No digit is lost.
  std::string shown(std::string_view stored, std::size_t style) const;

 private:
  enum class Kind { plain, percent, time };
  static Kind kind_of_code(std::string_view code);
  Kind kind_of_style(std::size_t style) const;

  std::map<std::size_t, Kind> defined_;
  std::vector<std::size_t> styles_;
};

}  // namespace tdtfit::input
