#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tdtfit::report {

/// The named values that fill a template. Every text is escaped on its way into the page.
class View {
 public:
  struct Entry {
    std::string name;
    std::string text;
    std::vector<View> items;
  };

  View();
  View(const View& other);
  View(View&& other) noexcept;
  View& operator=(View other) noexcept;
  ~View();

  /// A template skips the section of an empty text or list.
  View& set(std::string_view name, std::string_view text);
  View& flag(std::string_view name, bool value);
  /// Appends to the list of this name.
  View& add(std::string_view name, View item);
  /// Appends an item {text} for each text.
  View& add(std::string_view name, const std::vector<std::string>& texts);

  const std::vector<Entry>& entries() const { return entries_; }

 private:
  Entry& entry(std::string_view name);

  std::vector<Entry> entries_;
};

/// A whole page: the template `body` from src/report/assets, with the style sheet and the scripts inside it.
std::string render_page(std::string_view body, const View& view);

}  // namespace tdtfit::report
