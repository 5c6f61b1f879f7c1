#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace tdtfit::input {

class ZipArchive;

/// An .xlsx file. Every method throws InputError if it is damaged or beyond the limits.
class Workbook {
 public:
  /// The bytes must outlive the workbook.
  Workbook(std::string_view bytes, std::string file);
  ~Workbook();

  const std::vector<std::string>& sheet_names() const { return names_; }

  /// A sheet as tab-separated text in which line N is row N. Formulas give their stored values.
  std::string sheet_text(std::size_t sheet);

 private:
  void read_shared_strings(const std::string& part);
  void read_styles(const std::string& part);

  std::unique_ptr<ZipArchive> archive_;
  std::vector<std::string> names_;
  std::vector<std::string> parts_;
  std::vector<std::string> strings_;
  std::vector<std::string> formats_;  ///< The number format of each cell style.
};

}  // namespace tdtfit::input
