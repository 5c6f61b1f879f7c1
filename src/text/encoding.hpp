#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace tdtfit::text {

/// The bytes of a file. Throws InputError if it cannot be read or is larger than `limit`.
std::string read_bytes(const std::filesystem::path& file, std::size_t limit);

struct Decoded {
  std::string text;  ///< Valid UTF-8 without a byte-order mark, with "\n" for every line end.
  std::string_view encoding;
};

/// Recognises UTF-8, UTF-16, UTF-32 and Windows-1252. Throws InputError, naming `file`, if the bytes are not text.
Decoded decode(std::string bytes, std::string_view file);

/// The text itself if it is valid UTF-8, or else its reading as Windows-1252.
std::string as_utf8(std::string text);

/// Little-endian UTF-16 as UTF-8, or a replacement character if it is not valid.
std::string from_utf16(std::string_view bytes);

/// Replaces the typographer's minus signs, spaces and apostrophes by those of ASCII, and removes invisible marks.
std::string normalise_symbols(std::string text);

}  // namespace tdtfit::text
