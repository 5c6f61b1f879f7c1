#include "store/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

namespace tdtfit::store {
namespace {

namespace fs = std::filesystem;

class Descriptor {
 public:
  Descriptor(const fs::path& path, int flags) : number_(::open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (is_open()) ::close(number_);
  }

  bool is_open() const { return number_ >= 0; }
  int number() const { return number_; }
  /// Network file systems may report a full disk only here.
  bool close() { return ::close(std::exchange(number_, -1)) == 0; }

 private:
  int number_;
};

bool write_all(const Descriptor& file, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = ::write(file.number(), content.data(), content.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

/// Some file systems cannot sync at all, which is no reason to refuse them.
bool sync(const Descriptor& file) { return ::fsync(file.number()) == 0 || errno == EINVAL || errno == ENOTSUP; }

[[noreturn]] void abandon(const fs::path& draft, const fs::path& purpose) {
  const int error_number = errno;
  ::unlink(draft.c_str());
  throw_write_error(error_number, purpose);
}

[[noreturn]] void throw_read_error(const fs::path& file) {
  const int error_number = errno;
  throw std::system_error(error_number, std::generic_category(), fmt::format("cannot read {}", file.string()));
}

}  // namespace

std::string read_file(const fs::path& file) {
  const Descriptor source(file, O_RDONLY);
  if (!source.is_open()) throw_read_error(file);
  std::string content;
  std::array<char, 1 << 16> buffer{};
  while (const ssize_t count = ::read(source.number(), buffer.data(), buffer.size())) {
    if (count < 0 && errno != EINTR) throw_read_error(file);
    if (count > 0) content.append(buffer.data(), static_cast<std::size_t>(count));
  }
  return content;
}

void write_synced(const fs::path& file, std::string_view content, const fs::path& purpose) {
  Descriptor target(file, O_WRONLY | O_CREAT | O_TRUNC);
  if (!(target.is_open() && write_all(target, content) && sync(target) && target.close())) abandon(file, purpose);
}

void sync_folder(const fs::path& folder) {
  const Descriptor descriptor(folder.empty() ? "." : folder, O_RDONLY | O_DIRECTORY);
  if (descriptor.is_open() && !sync(descriptor)) throw_write_error(errno, folder);
}

void replace_file(const fs::path& file, std::string_view content) {
  const fs::path draft = file.parent_path() / fmt::format(".{}.{}.draft", file.filename().string(), ::getpid());
  write_synced(draft, content, file);
  if (std::rename(draft.c_str(), file.c_str()) != 0) abandon(draft, file);
  sync_folder(file.parent_path());
}

void throw_write_error(int error_number, const fs::path& file) {
  const bool full = error_number == ENOSPC || error_number == EDQUOT || error_number == EFBIG;
  throw std::system_error(
      error_number, std::generic_category(),
      fmt::format("cannot write {}{}", file.string(), full ? " (the disk or quota is full: free some space)" : ""));
}

}  // namespace tdtfit::store
