#include <fmt/format.h>
#include <freexl.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <system_error>
#include <utility>

#include "input/limits.hpp"
#include "input/table/workbook.hpp"
#include "tdtfit/errors.hpp"
#include "text/encoding.hpp"

namespace tdtfit::input {
namespace {

struct CloseCopy {
  void operator()(std::FILE* stream) const { static_cast<void>(std::fclose(stream)); }
};

using Stream = std::unique_ptr<std::FILE, CloseCopy>;

/// FreeXL opens only paths, and the bytes may have come through a pipe.
Stream file_in_memory(std::string_view bytes) {
  Stream stream(fdopen(memfd_create("xls", MFD_CLOEXEC), "wb"));
  const bool written = stream && (bytes.empty() || std::fwrite(bytes.data(), bytes.size(), 1, stream.get()) == 1);
  if (!written || std::fflush(stream.get()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot hold a workbook in memory");
  return stream;
}

std::string path_of(const Stream& stream) { return fmt::format("/proc/self/fd/{}", fileno(stream.get())); }

/// Follows the last sheet, to show that all were read.
constexpr std::string_view end_mark = "end";

/// Ends the child process if a call to FreeXL has failed. That also frees all that it holds.
void exit_unless(bool succeeded) {
  if (!succeeded) _exit(EXIT_FAILURE);
}

std::string cell_of(const void* book, unsigned row, unsigned short column) {
  FreeXL_CellValue value{};
  exit_unless(freexl_get_cell_value(book, row, column, &value) == FREEXL_OK);
  if (value.type == FREEXL_CELL_NULL) return "";
  if (value.type == FREEXL_CELL_INT) return std::to_string(value.value.int_value);
  if (value.type == FREEXL_CELL_DOUBLE) return number_cell(fmt::format("{}", value.value.double_value));
  return value.value.text_value == nullptr ? "" : text_cell(value.value.text_value);  // Dates and times too.
}

/// Appends the name and the text of a sheet, each with a zero byte after it.
void append_sheet(const void* book, unsigned short sheet, std::string& output) {
  const char* name = nullptr;
  unsigned rows = 0;
  unsigned short columns = 0;
  exit_unless(freexl_get_worksheet_name(book, sheet, &name) == FREEXL_OK &&
              freexl_select_active_worksheet(book, sheet) == FREEXL_OK &&
              freexl_worksheet_dimensions(book, &rows, &columns) == FREEXL_OK);
  output += text::as_utf8(name == nullptr ? "" : name) + '\0';
  for (unsigned row = 0; row < rows && columns > 0; ++row) {
    std::size_t tabs = 0;
    for (unsigned short column = 0; column < columns; ++column) {
      const std::string shown = cell_of(book, row, column);
      if (!shown.empty()) output.append(column - std::exchange(tabs, column), '\t').append(shown);
    }
    output += '\n';
    exit_unless(output.size() < max_unpacked_bytes);
  }
  output += '\0';
}

/// The work of the child process, which ends without a word whatever happens to it.
[[noreturn]] void convert_workbook(const Stream& workbook, const Stream& result) noexcept {
  constexpr unsigned longest_seconds = 300;  // The largest workbook takes some seconds.
  for (const int fault : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGALRM}) static_cast<void>(std::signal(fault, SIG_DFL));
  close(STDERR_FILENO);
  alarm(longest_seconds);
  const void* book = nullptr;
  unsigned protection = 0;
  unsigned sheets = 0;
  exit_unless(freexl_open(path_of(workbook).c_str(), &book) == FREEXL_OK &&
              freexl_get_info(book, FREEXL_BIFF_PASSWORD, &protection) == FREEXL_OK &&
              protection != FREEXL_BIFF_OBFUSCATED &&
              freexl_get_info(book, FREEXL_BIFF_SHEET_COUNT, &sheets) == FREEXL_OK);
  std::string output;
  for (unsigned sheet = 0; sheet < sheets; ++sheet) append_sheet(book, static_cast<unsigned short>(sheet), output);
  output += end_mark;
  exit_unless(std::fwrite(output.data(), output.size(), 1, result.get()) == 1 && std::fflush(result.get()) == 0);
  _exit(EXIT_SUCCESS);
}

/// FreeXL 1.0.6 reads beyond its buffers in a damaged file, so it runs in a process of its own.
class Xls : public Workbook {
 public:
  Xls(std::string_view bytes, const std::string& file) {
    const Stream workbook = file_in_memory(bytes);
    const Stream result = file_in_memory("");
    const pid_t child = fork();
    if (child < 0) throw std::system_error(errno, std::generic_category(), "cannot start to read " + file);
    if (child == 0) convert_workbook(workbook, result);
    while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) continue;

    const std::string output = text::read_bytes(path_of(result), 2 * max_unpacked_bytes);
    std::size_t begin = 0;
    for (std::size_t end = 0; (end = output.find('\0', begin)) != std::string::npos; begin = end + 1)
      (names_.size() == texts_.size() ? names_ : texts_).push_back(output.substr(begin, end - begin));
    if (names_.empty() || names_.size() != texts_.size() || output.substr(begin) != end_mark) {
      throw InputError(
          fmt::format("{}: is not a sound .xls workbook, or it has a password. Save it as plain .xlsx or CSV", file));
    }
  }

  const std::vector<std::string>& sheet_names() const override { return names_; }
  std::string sheet_text(std::size_t sheet) override { return texts_.at(sheet); }

 private:
  std::vector<std::string> names_;
  std::vector<std::string> texts_;
};

}  // namespace

std::unique_ptr<Workbook> open_xls(std::string_view bytes, const std::string& file) {
  return std::make_unique<Xls>(bytes, file);
}

}  // namespace tdtfit::input
