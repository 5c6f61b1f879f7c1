#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <pugixml.hpp>
#include <utility>

#include "input/limits.hpp"
#include "input/table/number_format.hpp"
#include "input/table/workbook.hpp"
#include "input/table/zip_archive.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using Node = pugi::xml_node;
using Visit = std::function<void(Node)>;

constexpr std::size_t largest_element = 16 * megabyte;
constexpr std::size_t max_rows = 1'048'576;  // Of the format.
constexpr std::size_t max_strings = 10'000'000;
constexpr std::size_t longest_tag = 32;  // Of its name, with any prefix.

/// Some programs write a namespace prefix, as in <x:row>.
std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

Node child(Node parent, std::string_view name) {
  return parent.find_child([&](Node node) { return local_name(node.name()) == name; });
}

/// Where the next tag begins that opens an element of this name.
std::size_t find_opening(std::string_view xml, std::string_view name, std::size_t from) {
  for (std::size_t at = xml.find('<', from); at != std::string_view::npos; at = xml.find('<', at + 1)) {
    const std::string_view tag = xml.substr(at + 1, longest_tag);
    const auto* end = std::ranges::find_if(tag, [](char c) { return c <= ' ' || c == '>' || c == '/'; });
    if (end != tag.end() && local_name({tag.begin(), end}) == name) return at;
  }
  return std::string_view::npos;
}

/// Where the cells of a sheet end. Buttons and embedded objects follow them, and their anchors have rows too.
std::size_t find_end_of_cells(std::string_view xml, std::size_t from) {
  constexpr std::string_view name = "sheetData";
  for (std::size_t at = xml.find(name, from); at != text::npos; at = xml.find(name, at + 1)) {
    const std::size_t open = xml.find_last_of("<>", at);
    const std::size_t close = xml.find('>', at);
    if (open != text::npos && close != text::npos && xml[open] == '<' &&
        (xml[open + 1] == '/' || xml[close - 1] == '/'))
      return open;
  }
  return text::npos;
}

/// Visits the elements of one name in a part. They are parsed one by one, because the tree of a sheet with a million
/// rows would take a gigabyte.
void for_each_element(ZipArchive& archive, const std::string& part, std::string_view name, const Visit& visit) {
  pugi::xml_document document;
  const auto parse = [&](std::string_view xml, bool last) {
    // The last element is followed by closing tags that match nothing here, at which pugixml stops with its work done.
    const auto result = document.load_buffer(xml.data(), xml.size(), pugi::parse_default | pugi::parse_ws_pcdata_single,
                                             pugi::encoding_utf8);
    if (!result && !(last && result.status == pugi::status_end_element_mismatch)) {
      archive.refuse_as_damaged(fmt::format("its part {} is not XML", text::in_quotes(part)));
    }
    visit(document.first_child());
  };
  std::string pending;
  bool started = false;
  bool ended = false;
  archive.unpack(part, [&](std::string_view block) {
    if (ended) return;
    // A tag may straddle two blocks.
    const std::size_t searched = std::max(pending.size(), longest_tag + 1) - (longest_tag + 1) + (started ? 1 : 0);
    pending.append(block);
    const std::size_t end = name == "row" ? find_end_of_cells(pending, searched) : text::npos;
    if ((ended = end != text::npos)) pending.resize(end);
    std::size_t begin = 0;
    for (std::size_t next = find_opening(pending, name, searched); next != std::string::npos;
         next = find_opening(pending, name, next + 1)) {
      if (std::exchange(started, true)) parse(std::string_view(pending).substr(begin, next - begin), false);
      begin = next;
    }
    pending.erase(0, begin);
    if (pending.size() > largest_element) archive.refuse_as_damaged("it holds an element far larger than any row");
  });
  if (started) parse(pending, true);
}

/// The text of a string, which may come in runs of different fonts.
std::string text_of(Node string) {
  std::string text = child(string, "t").text().get();
  for (const Node run : string) {
    if (local_name(run.name()) == "r") text += child(run, "t").text().get();
  }
  return text_cell(std::move(text));
}

/// "C7" gives 2.
std::size_t column_of(std::string_view reference) {
  std::size_t column = 0;
  for (const char letter : reference.substr(0, 4)) {
    if (letter < 'A' || letter > 'Z') break;
    column = 26 * column + static_cast<std::size_t>(letter - 'A' + 1);
  }
  return column - 1;
}

class Xlsx : public Workbook {
 public:
  Xlsx(std::string_view bytes, std::string file);
  const std::vector<std::string>& sheet_names() const override { return names_; }
  std::string sheet_text(std::size_t sheet) override;

 private:
  void read_shared_strings(const std::string& part);
  void read_styles(const std::string& part);

  ZipArchive archive_;
  std::vector<std::string> names_;
  std::vector<std::string> parts_;
  std::vector<std::string> strings_;
  NumberFormats formats_;
};

Xlsx::Xlsx(std::string_view bytes, std::string file) : archive_(bytes, std::move(file)) {
  if (!archive_.contains("xl/workbook.xml")) archive_.refuse_as_damaged("it is some other kind of zip file");
  std::map<std::string, std::string> worksheets;
  std::map<std::string, std::string> others;
  for_each_element(archive_, "xl/_rels/workbook.xml.rels", "Relationship", [&](Node link) {
    const std::filesystem::path target = std::filesystem::path("/xl") / link.attribute("Target").value();
    const std::string part = target.lexically_normal().relative_path().string();
    const std::string_view type = link.attribute("Type").value();
    if (type.ends_with("/worksheet")) worksheets[link.attribute("Id").value()] = part;
    others[std::string(type.substr(type.rfind('/') + 1))] = part;
  });
  for_each_element(archive_, "xl/workbook.xml", "sheet", [&](Node sheet) {
    const auto id = sheet.find_attribute([](pugi::xml_attribute each) { return local_name(each.name()) == "id"; });
    const auto found = worksheets.find(id.value());
    if (found == worksheets.end()) return;  // A chart.
    names_.push_back(text::as_utf8(sheet.attribute("name").value()));
    parts_.push_back(worksheets.extract(found).mapped());
  });
  if (names_.empty()) archive_.refuse_as_damaged("it has no worksheet");
  if (archive_.contains(others["sharedStrings"])) read_shared_strings(others["sharedStrings"]);
  if (archive_.contains(others["styles"])) read_styles(others["styles"]);
}

void Xlsx::read_shared_strings(const std::string& part) {
  for_each_element(archive_, part, "si", [&](Node string) {
    if (strings_.size() == max_strings) archive_.refuse_as_too_large();
    strings_.push_back(text_of(string));
  });
}

void Xlsx::read_styles(const std::string& part) {
  for_each_element(archive_, part, "styleSheet", [&](Node styles) {
    for (const Node format : child(styles, "numFmts"))
      formats_.define(format.attribute("numFmtId").as_uint(), format.attribute("formatCode").value());
    for (const Node style : child(styles, "cellXfs")) formats_.add_style(style.attribute("numFmtId").as_uint());
  });
}

std::string Xlsx::sheet_text(std::size_t sheet) {
  const auto content = [&](Node cell) -> std::string {
    const std::string_view type = cell.attribute("t").value();
    const Node value = child(cell, "v");
    if (type == "inlineStr") return text_of(child(cell, "is"));
    if (type == "s") return value.text().as_uint() < strings_.size() ? strings_[value.text().as_uint()] : "#REF!";
    if (type == "b") return value.text().as_bool() ? "TRUE" : "FALSE";
    if (type == "str" || type == "e" || type == "d") return text_cell(value.text().get());
    if (value.text().empty() && !child(cell, "f").empty()) return "=formula without a stored value";
    return formats_.shown(value.text().get(), cell.attribute("s").as_uint());
  };

  std::string text;
  std::size_t rows = 0;
  for_each_element(archive_, parts_.at(sheet), "row", [&](Node row) {
    const std::size_t number = row.attribute("r").as_ullong(rows + 1);
    if (number <= rows || number > max_rows) archive_.refuse_as_damaged("its rows are out of order");
    text.append(number - std::exchange(rows, number) - 1, '\n');
    std::size_t next = 0;
    std::size_t tabs = 0;
    for (const Node cell : row) {
      const std::size_t column = cell.attribute("r").empty() ? next : column_of(cell.attribute("r").value());
      if (column < next || column >= max_columns) archive_.refuse_as_damaged("its cells are out of order");
      next = column + 1;
      const std::string shown = content(cell);
      if (!shown.empty()) text.append(column - std::exchange(tabs, column), '\t').append(shown);
    }
    text += '\n';
    if (text.size() > max_unpacked_bytes) archive_.refuse_as_too_large();
  });
  return text;
}

}  // namespace

std::unique_ptr<Workbook> open_xlsx(std::string_view bytes, const std::string& file) {
  return std::make_unique<Xlsx>(bytes, file);
}

}  // namespace tdtfit::input
