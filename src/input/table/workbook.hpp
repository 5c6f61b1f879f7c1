#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace tdtfit::input {

/// A spreadsheet file. Opening and reading it throw InputError if it is damaged or beyond the limits.
class Workbook {
 public:
  virtual ~Workbook() = default;

  virtual const std::vector<std::string>& sheet_names() const = 0;

  /// A sheet as tab-separated text in which line N is row N. Formulas give their stored values.
  virtual std::string sheet_text(std::size_t sheet) = 0;
};

/// The bytes must outlive the workbook.
std::unique_ptr<Workbook> open_xlsx(std::string_view bytes, const std::string& file);

/// A workbook of Excel 5 to 2003.
std::unique_ptr<Workbook> open_xls(std::string_view bytes, const std::string& file);

/// A cell's text, made valid and such that it cannot be taken for a separator, a line end or a quoted cell.
std::string text_cell(std::string text);

}  // namespace tdtfit::input
