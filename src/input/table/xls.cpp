#include <fmt/format.h>
#include <freexl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

#include "input/limits.hpp"
#include "input/table/workbook.hpp"
#include "tdtfit/errors.hpp"
#include "text/encoding.hpp"

namespace tdtfit::input {
namespace {

struct CloseStream {
  void operator()(std::FILE* stream) const { static_cast<void>(std::fclose(stream)); }
};

struct CloseXls {
  void operator()(const void* handle) const { freexl_close(handle); }
};

class Xls : public Workbook {
 public:
  Xls(std::string_view bytes, std::string file) : file_(std::move(file)) {
    // FreeXL opens only paths, and the bytes may have come through a pipe.
    const std::unique_ptr<std::FILE, CloseStream> copy(fdopen(memfd_create("xls", MFD_CLOEXEC), "wb"));
    if (!copy || std::fwrite(bytes.data(), 1, bytes.size(), copy.get()) != bytes.size() || std::fflush(copy.get()) != 0)
      throw std::system_error(errno, std::generic_category(), "cannot hold a copy of " + file_);
    const void* handle = nullptr;
    const int status = freexl_open(fmt::format("/proc/self/fd/{}", fileno(copy.get())).c_str(), &handle);
    handle_.reset(handle);
    check(status);

    unsigned protection = 0;
    unsigned sheets = 0;
    check(freexl_get_info(handle, FREEXL_BIFF_PASSWORD, &protection));
    if (protection == FREEXL_BIFF_OBFUSCATED) refuse();
    check(freexl_get_info(handle, FREEXL_BIFF_SHEET_COUNT, &sheets));
    for (unsigned sheet = 0; sheet < sheets; ++sheet) {
      const char* name = nullptr;
      check(freexl_get_worksheet_name(handle, static_cast<unsigned short>(sheet), &name));
      names_.push_back(text::as_utf8(name == nullptr ? "" : name));
    }
    if (names_.empty()) refuse();
  }

  const std::vector<std::string>& sheet_names() const override { return names_; }

  std::string sheet_text(std::size_t sheet) override {
    unsigned rows = 0;
    unsigned short columns = 0;
    check(freexl_select_active_worksheet(handle_.get(), static_cast<unsigned short>(sheet)));
    check(freexl_worksheet_dimensions(handle_.get(), &rows, &columns));
    std::string text;
    for (unsigned row = 0; row < rows && columns > 0; ++row) {
      std::size_t tabs = 0;
      for (unsigned short column = 0; column < columns; ++column) {
        const std::string shown = cell(row, column);
        if (!shown.empty()) text.append(column - std::exchange(tabs, column), '\t').append(shown);
      }
      text += '\n';
      if (text.size() > max_unpacked_bytes) refuse();
    }
    return text;
  }

 private:
  [[noreturn]] void refuse() const {
    throw InputError(
        fmt::format("{}: is not a sound .xls workbook, or it has a password. Save it as plain .xlsx or CSV", file_));
  }

  void check(int status) const {
    if (status != FREEXL_OK) refuse();
  }

  std::string cell(unsigned row, unsigned short column) const {
    FreeXL_CellValue value{};
    check(freexl_get_cell_value(handle_.get(), row, column, &value));
    if (value.type == FREEXL_CELL_NULL) return "";
    if (value.type == FREEXL_CELL_INT) return std::to_string(value.value.int_value);
    if (value.type == FREEXL_CELL_DOUBLE) return number_cell(fmt::format("{}", value.value.double_value));
    return value.value.text_value == nullptr ? "" : text_cell(value.value.text_value);  // Dates and times too.
  }

  std::string file_;
  std::unique_ptr<const void, CloseXls> handle_;
  std::vector<std::string> names_;
};

}  // namespace

std::unique_ptr<Workbook> open_xls(std::string_view bytes, const std::string& file) {
  return std::make_unique<Xls>(bytes, file);
}

}  // namespace tdtfit::input
