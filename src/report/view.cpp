#include "report/view.hpp"

#include <kainjow/mustache.hpp>
#include <stdexcept>
#include <utility>

namespace tdtfit::report {
namespace {

namespace mustache = kainjow::mustache;

struct Asset {
  std::string_view file;
  const char* text;
};

constexpr Asset assets[] = {
#include "assets.inc"
};

mustache::data data_of(const View& view) {
  mustache::data object;
  for (const View::Entry& entry : view.entries()) {
    if (!entry.items.empty()) {
      mustache::list items;
      items.reserve(entry.items.size());
      for (const View& item : entry.items) items.push_back(data_of(item));
      object[entry.name] = mustache::data(items);
      // Mustache cannot ask whether a list has items without looping over them.
      object["has_" + entry.name] = mustache::data(true);
    } else {
      object[entry.name] = entry.text.empty() ? mustache::data(false) : mustache::data(entry.text);
    }
  }
  return object;
}

}  // namespace

View::View() = default;
View::View(const View& other) = default;
View::View(View&& other) noexcept = default;
View::~View() = default;

View& View::operator=(View other) noexcept {
  entries_ = std::move(other.entries_);
  return *this;
}

View::Entry& View::entry(std::string_view name) {
  for (Entry& known : entries_) {
    if (known.name == name) return known;
  }
  return entries_.emplace_back(Entry{.name = std::string(name)});
}

View& View::set(std::string_view name, std::string_view text) {
  entry(name).text = text;
  return *this;
}

View& View::flag(std::string_view name, bool value) { return set(name, value ? "yes" : ""); }

View& View::add(std::string_view name, View item) {
  entry(name).items.push_back(std::move(item));
  return *this;
}

View& View::add(std::string_view name, const std::vector<std::string>& texts) {
  for (const std::string& text : texts) add(name, View().set("text", text));
  return *this;
}

std::string render_page(std::string_view body, const View& view) {
  mustache::data data = data_of(view);
  data.set("version", TDTFIT_VERSION);
  for (const Asset& asset : assets) {
    // A dot in a name would mean a member, so "page.css" goes by "page_css".
    std::string name(asset.file);
    for (char& letter : name) letter = letter == '.' ? '_' : letter;
    data.set(asset.file == body ? "body_html" : name, asset.text);
  }
  mustache::mustache page(data.get("page_html")->string_value());
  std::string text = page.render(data);
  if (!page.is_valid()) throw std::logic_error("a template of the report is broken: " + page.error_message());
  return text;
}

}  // namespace tdtfit::report
