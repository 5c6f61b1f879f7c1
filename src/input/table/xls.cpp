#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <utility>

#include "input/limits.hpp"
#include "input/table/compound_file.hpp"
#include "input/table/number_format.hpp"
#include "input/table/workbook.hpp"
#include "tdtfit/errors.hpp"
#include "text/encoding.hpp"

// The records of BIFF8 (Excel 97 to 2003) and BIFF5 (Excel 5 and 95), after Microsoft's [MS-XLS], as recalled.

namespace tdtfit::input {
namespace {

enum class Biff : std::uint16_t {
  formula = 0x0006,
  end = 0x000A,
  password = 0x002F,
  continuation = 0x003C,
  sheet = 0x0085,
  short_numbers = 0x00BD,
  rich_label = 0x00D6,
  style = 0x00E0,
  shared_strings = 0x00FC,
  shared_label = 0x00FD,
  number = 0x0203,
  label = 0x0204,
  boolean_or_error = 0x0205,
  formula_string = 0x0207,
  short_number = 0x027E,
  format = 0x041E,
  begin = 0x0809
};

/// These start with a row, a column and a style.
constexpr std::array cell_records{Biff::number,           Biff::short_number, Biff::short_numbers, Biff::formula,
                                  Biff::boolean_or_error, Biff::shared_label, Biff::label,         Biff::rich_label};

/// Reads the records of a stream, and the fields of each across the records that continue it.
class BiffReader {
 public:
  explicit BiffReader(std::string_view stream) : rest_(stream) {}

  Biff next() {
    const auto type = static_cast<Biff>(unsigned_at(rest_, 0, 2));
    fields_ = bytes_at(rest_, 4, unsigned_at(rest_, 2, 2));
    rest_.remove_prefix(4 + fields_.size());
    return type;
  }

  std::size_t left() const { return fields_.size(); }
  bool continues() const {
    return rest_.size() >= 2 && static_cast<Biff>(unsigned_at(rest_, 0, 2)) == Biff::continuation;
  }

  /// Up to `most` bytes, and at least one.
  std::string_view some(std::size_t most) {
    while (fields_.empty()) {
      if (next() != Biff::continuation) throw DamagedFile("a record is cut short");
    }
    const std::string_view bytes = fields_.substr(0, most);
    fields_.remove_prefix(bytes.size());
    return bytes;
  }

  std::string bytes(std::size_t size) {
    std::string all;
    while (all.size() < size) all += some(size - all.size());
    return all;
  }

  std::uint64_t number(std::size_t size) { return unsigned_at(bytes(size), 0, size); }

  /// A string of BIFF8 after its length, as UTF-16. Each record that continues it says anew how wide its letters are.
  std::string unicode(std::size_t length) {
    if (length == 0 && left() == 0) return "";
    std::uint64_t flags = number(1);
    const std::size_t runs = (flags & 8U) != 0 ? number(2) : 0;
    const std::size_t phonetics = (flags & 4U) != 0 ? number(4) : 0;
    std::string units;
    while (units.size() < 2 * length) {
      if (left() == 0) flags = number(1);
      units += (flags & 1U) != 0 ? bytes(2) : bytes(1) + '\0';
    }
    bytes(4 * runs + phonetics);
    return units;
  }

 private:
  std::string_view rest_;
  std::string_view fields_;
};

/// An "RK" number: 30 bits of an integer or of a double, which may stand for hundredths.
double short_number(std::uint64_t bits) {
  const double value = (bits & 2U) != 0 ? static_cast<double>(static_cast<std::int32_t>(bits & ~3U)) / 4
                                        : std::bit_cast<double>((bits & ~3U) << 32U);
  return (bits & 1U) != 0 ? value / 100 : value;
}

std::string boolean_or_error(std::uint64_t code, bool error) {
  static const std::map<std::uint64_t, std::string> errors{
      {0x07, "#DIV/0!"}, {0x0F, "#VALUE!"}, {0x17, "#REF!"}, {0x1D, "#NAME?"}, {0x24, "#NUM!"}};
  if (!error) return code != 0 ? "TRUE" : "FALSE";
  return errors.contains(code) ? errors.at(code) : "#N/A";
}

class Xls : public Workbook {
 public:
  Xls(std::string_view bytes, std::string file) : file_(std::move(file)) {
    try {
      std::optional<std::string> stream = compound_stream(bytes, "workbook");
      if (!stream) stream = compound_stream(bytes, "book");
      if (!stream) throw DamagedFile("it has a password, or is some other kind of document");
      stream_ = std::move(*stream);
      read_globals();
    } catch (const DamagedFile& damage) {
      refuse(damage);
    }
  }

  const std::vector<std::string>& sheet_names() const override { return names_; }

  std::string sheet_text(std::size_t sheet) override {
    try {
      return text_of(read_cells(starts_.at(sheet)));
    } catch (const DamagedFile& damage) {
      refuse(damage);
    }
  }

 private:
  using Place = std::pair<std::size_t, std::size_t>;  ///< A row and a column.
  using Cells = std::map<Place, std::string>;

  [[noreturn]] void refuse(const DamagedFile& damage) const {
    throw InputError(
        fmt::format("{}: is not a sound .xls workbook: {}. Save it again as .xlsx or CSV", file_, damage.what()));
  }

  /// `length_size` is that of the number before it. The code page of BIFF5 is taken for Windows-1252.
  std::string read_string(BiffReader& reader, std::size_t length_size) const {
    const std::size_t length = reader.number(length_size);
    return biff8_ ? text::from_utf16(reader.unicode(length)) : text::as_utf8(reader.bytes(length));
  }

  void read_globals();
  Cells read_cells(std::size_t start) const;
  std::string read_value(BiffReader& reader, Biff type, std::size_t style) const;
  static std::string text_of(const Cells& cells);

  std::string file_;
  std::string stream_;
  bool biff8_ = true;
  std::vector<std::string> names_;
  std::vector<std::size_t> starts_;  ///< Of each sheet in the stream.
  std::vector<std::string> strings_;
  NumberFormats formats_;
};

void Xls::read_globals() {
  constexpr std::uint64_t version_8 = 0x0600;
  BiffReader reader(stream_);
  if (reader.next() != Biff::begin) throw DamagedFile("it is older than Excel 5");
  biff8_ = reader.number(2) >= version_8;
  for (Biff type = reader.next(); type != Biff::end; type = reader.next()) {
    if (type == Biff::password) throw DamagedFile("it has a password");
    if (type == Biff::sheet) {
      const std::size_t start = reader.number(4);
      if (reader.number(2) >> 8U != 0) continue;  // A chart, or macros.
      starts_.push_back(start);
      names_.push_back(read_string(reader, 1));
    } else if (type == Biff::format) {
      const std::size_t id = reader.number(2);
      formats_.define(id, read_string(reader, biff8_ ? 2 : 1));
    } else if (type == Biff::style) {
      formats_.add_style(reader.number(4) >> 16U);
    } else if (type == Biff::shared_strings) {
      const std::size_t count = reader.number(8) >> 32U;
      while (strings_.size() < count && (reader.left() > 0 || reader.continues()))
        strings_.push_back(text_cell(read_string(reader, 2)));
    }
  }
  if (names_.empty()) throw DamagedFile("it has no worksheet");
}

std::string Xls::read_value(BiffReader& reader, Biff type, std::size_t style) const {
  const auto shown = [&](double value) { return formats_.shown(fmt::format("{}", value), style); };
  switch (type) {
    case Biff::short_number:
    case Biff::short_numbers:
      return shown(short_number(reader.number(4)));
    case Biff::number:
    case Biff::formula: {
      // A formula's stored value is no number if its last two bytes are all ones. A text is in the next record.
      const std::uint64_t bits = reader.number(8);
      if (type == Biff::number || bits >> 48U != 0xFFFF) return shown(std::bit_cast<double>(bits));
      const std::uint64_t kind = bits & 0xFFU;
      return kind == 1 || kind == 2 ? boolean_or_error(bits >> 16U & 0xFFU, kind == 2) : "";
    }
    case Biff::boolean_or_error: {
      const std::uint64_t code = reader.number(1);
      return boolean_or_error(code, reader.number(1) != 0);
    }
    case Biff::shared_label: {
      const std::size_t index = reader.number(4);
      return index < strings_.size() ? strings_[index] : "#REF!";
    }
    default:
      return text_cell(read_string(reader, 2));
  }
}

Xls::Cells Xls::read_cells(std::size_t start) const {
  // A sheet ends where the next begins, so that no record is read twice.
  std::size_t end = stream_.size();
  for (const std::size_t other : starts_) end = other > start ? std::min(end, other) : end;
  BiffReader reader(bytes_at(stream_, start, end - start));
  if (std::ranges::count(starts_, start) > 1 || reader.next() != Biff::begin)
    throw DamagedFile("a sheet is not where it should be");
  Cells cells;
  Place place;
  // A chart lies within its sheet, with a beginning, numbers and an end of its own.
  for (std::size_t depth = 1; depth > 0;) {
    const Biff type = reader.next();
    if (type == Biff::begin) ++depth;
    if (type == Biff::end) --depth;
    if (depth != 1) continue;
    if (type == Biff::formula_string) cells[place] = text_cell(read_string(reader, 2));
    if (std::ranges::count(cell_records, type) == 0) continue;
    place.first = reader.number(2);
    place.second = reader.number(2);
    const std::size_t style = reader.number(2);
    cells[place] = read_value(reader, type, style);
    // Further pairs of a style and a number, before the last column.
    while (type == Biff::short_numbers && reader.left() > 2) {
      const std::size_t next_style = reader.number(2);
      ++place.second;
      cells[place] = read_value(reader, type, next_style);
    }
  }
  return cells;
}

std::string Xls::text_of(const Cells& cells) {
  constexpr std::size_t most_columns = 256;  // Of the format.
  std::string text;
  Place reached;
  for (const auto& [place, shown] : cells) {
    if (place.second >= most_columns) throw DamagedFile("a cell lies beyond the last column");
    if (shown.empty()) continue;
    if (place.first > reached.first) reached.second = 0;
    text.append(place.first - reached.first, '\n').append(place.second - reached.second, '\t').append(shown);
    reached = place;
    if (text.size() > max_unpacked_bytes) throw DamagedFile("a sheet is larger than any table");
  }
  return text + '\n';
}

}  // namespace

std::unique_ptr<Workbook> open_xls(std::string_view bytes, const std::string& file) {
  return std::make_unique<Xls>(bytes, file);
}

}  // namespace tdtfit::input
