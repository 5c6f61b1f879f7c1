#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace tdtfit::input {

/// Its message says what is wrong with the bytes, and names no file.
struct DamagedFile : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// `size` bytes from `offset`. Every read of a binary file goes through this. Throws DamagedFile beyond the end.
inline std::string_view bytes_at(std::string_view bytes, std::size_t offset, std::size_t size) {
  if (offset > bytes.size() || size > bytes.size() - offset) throw DamagedFile("a part of it is cut short");
  return bytes.substr(offset, size);
}

/// An unsigned little-endian number of up to eight bytes.
inline std::uint64_t unsigned_at(std::string_view bytes, std::size_t offset, std::size_t size) {
  const std::string_view digits = bytes_at(bytes, offset, size);
  std::uint64_t value = 0;
  for (std::size_t i = size; i-- > 0;) value = value << 8U | static_cast<unsigned char>(digits[i]);
  return value;
}

/// A stream at the top of a compound file, the container of .xls. `name` is in lower case. Throws DamagedFile.
std::optional<std::string> compound_stream(std::string_view file, std::string_view name);

}  // namespace tdtfit::input
