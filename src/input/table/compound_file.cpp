#include "input/table/compound_file.hpp"

#include <vector>

#include "text/strings.hpp"

// The layout is that of Microsoft's [MS-CFB], as recalled: sectors that a table links into chains.

namespace tdtfit::input {
namespace {

constexpr std::size_t link_size = 4;
constexpr std::size_t first_special_link = 0xFFFFFFFA;  // From here on, a link is an end or a free place.
constexpr std::size_t entry_size = 128;

std::size_t link_at(std::string_view bytes, std::size_t offset) { return unsigned_at(bytes, offset, link_size); }

struct Sectors {
  std::string_view bytes;
  std::size_t size = 0;
  std::string links;  ///< For each sector, the next of its chain.

  /// Some programs do not fill up the last one.
  std::string_view at(std::size_t index) const {
    bytes_at(bytes, index * size, 1);
    return bytes.substr(index * size, size);
  }

  /// The chain from `first`, as far as it takes to have `wanted` bytes.
  std::string chain(std::size_t first, std::size_t wanted = text::npos) const {
    std::string content;
    for (std::size_t next = first; next < first_special_link && content.size() < wanted;
         next = link_at(links, link_size * next)) {
      content += at(next);
      if (content.size() > bytes.size()) throw DamagedFile("its sectors are linked in a circle");
    }
    return content;
  }
};

Sectors main_sectors(std::string_view file) {
  constexpr std::size_t listed_in_header = 109;
  const std::size_t shift = unsigned_at(file, 0x1E, 2);
  if (shift != 9 && shift != 12) throw DamagedFile("its sectors have an unknown size");
  const std::size_t size = std::size_t{1} << shift;
  Sectors sectors{file.substr(bytes_at(file, 0, size).size()), size};

  // The sectors of the links are listed in the header, and beyond that in a chain of its own kind.
  const std::size_t count = link_at(file, 0x2C);
  if (count * size > file.size()) throw DamagedFile("it is shorter than it claims");
  std::string list(bytes_at(file, 0x4C, listed_in_header * link_size));
  for (std::size_t next = link_at(file, 0x44); list.size() < count * link_size;) {
    list += bytes_at(sectors.at(next), 0, size - link_size);
    next = link_at(sectors.at(next), size - link_size);
  }
  for (std::size_t i = 0; i < count; ++i) sectors.links += sectors.at(link_at(list, i * link_size));
  return sectors;
}

/// Searches the tree of the root's children. An embedded workbook has streams of the same names further down.
std::optional<std::string_view> find_entry(std::string_view directory, std::string_view name) {
  constexpr std::size_t longest_name = 32;
  std::vector<std::size_t> pending{link_at(directory, 0x4C)};
  for (std::size_t i = 0; i < pending.size() && i <= 2 * directory.size() / entry_size; ++i) {
    if (pending[i] >= directory.size() / entry_size) continue;
    const std::string_view entry = bytes_at(directory, pending[i] * entry_size, entry_size);
    std::string own;
    for (std::size_t k = 0; k < longest_name && entry[2 * k] != 0; ++k) own += entry[2 * k];
    if (text::fold(own) == name) return entry;
    pending.insert(pending.end(), {link_at(entry, 0x44), link_at(entry, 0x48)});
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> compound_stream(std::string_view file, std::string_view name) {
  constexpr std::size_t start_field = 0x74;
  constexpr std::size_t mini_sector_size = 64;
  const Sectors sectors = main_sectors(file);
  const std::string directory = sectors.chain(link_at(file, 0x30));
  const std::optional<std::string_view> entry = find_entry(directory, name);
  if (!entry) return std::nullopt;
  const std::size_t start = link_at(*entry, start_field);
  const std::size_t size = link_at(*entry, 0x78);
  if (size >= link_at(file, 0x38)) return std::string(bytes_at(sectors.chain(start, size), 0, size));

  // Short streams lie in smaller sectors, within the stream of the root.
  const std::string root = sectors.chain(link_at(directory, start_field));
  const Sectors mini{root, mini_sector_size, sectors.chain(link_at(file, 0x3C))};
  return std::string(bytes_at(mini.chain(start, size), 0, size));
}

}  // namespace tdtfit::input
