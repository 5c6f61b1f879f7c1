#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

struct zip;

namespace tdtfit::input {

/// A zip file in memory, which unpacks to no more than `max_unpacked_bytes` whatever it claims.
class ZipArchive {
 public:
  /// The bytes must outlive the archive.
  ZipArchive(std::string_view bytes, std::string file);

  bool contains(const std::string& part) const;
  /// Hands a part to `take`, a block at a time.
  void unpack(const std::string& part, const std::function<void(std::string_view)>& take);

  [[noreturn]] void refuse_as_damaged(std::string_view why) const;
  [[noreturn]] void refuse_as_too_large() const;

 private:
  std::string file_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::size_t unpacked_ = 0;
};

}  // namespace tdtfit::input
