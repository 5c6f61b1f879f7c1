#include "text/encoding.hpp"

#include <fmt/format.h>
#include <utf8.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <iterator>
#include <memory>
#include <system_error>
#include <utility>

#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

// iconv is not used: its converters are plug-ins, which minimal systems and containers leave out.

namespace tdtfit::text {
namespace {

using namespace std::string_view_literals;

bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }

/// The number of ASCII characters that a text starts with. Nearly all of a long log is, so this takes eight at a time.
std::size_t count_ascii(std::string_view text) {
  constexpr std::uint64_t high_bits = 0x8080808080808080;
  std::size_t count = 0;
  for (std::uint64_t word = 0; count + sizeof word <= text.size(); count += sizeof word) {
    std::memcpy(&word, text.data() + count, sizeof word);
    if ((word & high_bits) != 0) break;
  }
  while (count < text.size() && is_ascii(text[count])) ++count;
  return count;
}

bool is_utf8(std::string_view bytes) {
  while (true) {
    bytes.remove_prefix(count_ascii(bytes));
    if (bytes.empty()) return true;
    const auto* end = std::ranges::find_if(bytes, is_ascii);
    if (!utf8::is_valid(bytes.begin(), end)) return false;
    bytes = {end, bytes.end()};
  }
}

std::string from_windows_1252(std::string_view bytes) {
  constexpr std::u32string_view from_0x80 = U"€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ";
  std::string text;
  text.reserve(bytes.size() + bytes.size() / 64);
  for (const char byte : bytes) {
    const char32_t code = static_cast<unsigned char>(byte);
    utf8::unchecked::append(code >= 0x80 && code < 0xA0 ? from_0x80[code - 0x80] : code, std::back_inserter(text));
  }
  return text;
}

/// From UTF-16 or UTF-32. Throws utf8::exception if the bytes are neither.
template <class CodeUnit>
std::string from_wide(std::string_view bytes, bool big_endian) {
  constexpr std::size_t width = sizeof(CodeUnit);
  constexpr std::size_t block_size = 4096;  // The whole as code units would double the memory in use.
  std::string text;
  text.reserve(bytes.size() / width + bytes.size() / 64);
  std::basic_string<CodeUnit> block;
  for (std::size_t at = 0; at + width <= bytes.size(); at += width) {
    char32_t code = 0;
    for (std::size_t k = 0; k < width; ++k)
      code = code << 8U | static_cast<unsigned char>(bytes[at + (big_endian ? k : width - 1 - k)]);
    block += static_cast<CodeUnit>(code);
    // No block ends within a surrogate pair.
    if (at + 2 * width <= bytes.size() && (block.size() < block_size || code >= 0xD800)) continue;
    if constexpr (width == 2) {
      utf8::utf16to8(block.begin(), block.end(), std::back_inserter(text));
    } else {
      utf8::utf32to8(block.begin(), block.end(), std::back_inserter(text));
    }
    block.clear();
  }
  return text;
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
bool has_zeros_at(std::string_view bytes, std::size_t parity) {
  const std::size_t pairs = std::min<std::size_t>(bytes.size() / 2, 500);
  std::size_t zeros = 0;
  for (std::size_t i = 0; i < pairs; ++i) zeros += bytes[2 * i + parity] == 0 && bytes[2 * i + 1 - parity] != 0 ? 1 : 0;
  return 2 * zeros > pairs;
}

Decoded to_utf8(std::string bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {from_wide<char32_t>(bytes, false), "UTF-32"};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {from_wide<char32_t>(bytes, true), "UTF-32"};
  if (bytes.starts_with("\xFF\xFE") || has_zeros_at(bytes, 1)) return {from_wide<char16_t>(bytes, false), "UTF-16"};
  if (bytes.starts_with("\xFE\xFF") || has_zeros_at(bytes, 0)) return {from_wide<char16_t>(bytes, true), "UTF-16"};
  if (is_utf8(bytes)) return {std::move(bytes), "UTF-8"};
  return {from_windows_1252(std::string_view(bytes).substr(bytes.starts_with("\uFEFF") ? 3 : 0)), "Windows-1252"};
}

/// In place, since the text may be most of the memory in use. "\r\r\n" is what a CRLF written in text mode becomes.
void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    if (text[i] != '\r') {
      text[kept++] = text[i];
    } else if (text[i + 1] != '\n' && text.compare(i + 1, 2, "\r\n") != 0) {
      text[kept++] = '\n';
    }
  }
  text.resize(kept);
}

/// The ASCII twin of the character that starts `text`, if it is one of U+FF01 to U+FF5E. East Asian keyboards type
/// these.
char from_full_width(std::string_view text) {
  if (text.size() < 3 || text[0] != '\xEF') return 0;
  const unsigned code =
      (static_cast<unsigned char>(text[1]) & 0x3FU) << 6U | (static_cast<unsigned char>(text[2]) & 0x3FU);
  return code >= 0xF01 && code <= 0xF5E ? static_cast<char>(code - 0xF00 + ' ') : '\0';
}

struct CloseFile {
  void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
};

}  // namespace

std::string read_bytes(const std::filesystem::path& file, std::size_t limit) {
  const auto unreadable = [&] {
    return InputError(
        fmt::format("{}: cannot be read: {}. Check the name", file.string(), std::generic_category().message(errno)));
  };
  const auto too_large = [&] {
    return InputError(
        fmt::format("{}: is larger than the limit of {} MB. Check that it is the right file, or export less",
                    file.string(), limit / 1'000'000));
  };
  const std::unique_ptr<std::FILE, CloseFile> stream(std::fopen(file.c_str(), "rb"));
  if (!stream) throw unreadable();
  std::string bytes;
  std::error_code no_size;  // A pipe has none.
  if (const auto size = std::filesystem::file_size(file, no_size); !no_size) {
    if (size > limit) throw too_large();
    bytes.reserve(size);
  }
  std::array<char, 65536> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream.get())) {
    if (bytes.size() + count > limit) throw too_large();
    bytes.append(block.data(), count);
  }
  if (std::ferror(stream.get()) != 0) throw unreadable();
  return bytes;
}

Decoded decode(std::string bytes, std::string_view file) {
  const std::string no_text =
      fmt::format("{}: is not a text file. Save data as CSV or .xlsx, and a study as plain text", file);
  Decoded decoded;
  try {
    decoded = to_utf8(std::move(bytes));
  } catch (const utf8::exception&) {
    throw InputError(no_text);
  }
  std::string& text = decoded.text;
  while (text.starts_with("\uFEFF")) text.erase(0, 3);
  text.erase(text.find_last_not_of("\0\x1A"sv) + 1);  // Loggers pad with zeros, and DOS ends a file with Ctrl-Z.
  if (text.find('\0') != npos) throw InputError(no_text);
  unify_line_ends(text);
  return decoded;
}

std::string from_utf16(std::string_view bytes) {
  try {
    return from_wide<char16_t>(bytes, false);
  } catch (const utf8::exception&) {
    return "\uFFFD";
  }
}

std::string as_utf8(std::string text) { return is_utf8(text) ? std::move(text) : from_windows_1252(text); }

std::string normalise_symbols(std::string text) {
  using Symbol = std::pair<std::string_view, std::string_view>;
  constexpr auto symbols = std::to_array<Symbol>({{"\u2212", "-"},
                                                  {"\u2013", "-"},
                                                  {"\u2011", "-"},
                                                  {"\u00A0", " "},
                                                  {"\u202F", " "},
                                                  {"\u2009", " "},
                                                  {"\u2019", "'"},
                                                  {"\u200B", ""},
                                                  {"\u200E", ""},
                                                  {"\uFEFF", ""}});
  // No replacement is longer than its symbol, so this too works in place.
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size();) {
    if (const std::size_t plain = count_ascii(std::string_view(text).substr(i))) {
      if (kept < i) std::memmove(&text[kept], &text[i], plain);
      kept += plain;
      i += plain;
      continue;
    }
    const auto starts_here = [&](const Symbol& symbol) {
      return std::string_view(text).substr(i).starts_with(symbol.first);
    };
    const auto* symbol = std::ranges::find_if(symbols, starts_here);
    if (const char ascii = from_full_width(std::string_view(text).substr(i))) {
      text[kept++] = ascii;
      i += 3;
    } else if (symbol == symbols.end()) {
      text[kept++] = text[i++];
    } else {
      for (const char c : symbol->second) text[kept++] = c;
      i += symbol->first.size();
    }
  }
  text.resize(kept);
  return text;
}

}  // namespace tdtfit::text
