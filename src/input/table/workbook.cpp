#include "input/table/workbook.hpp"

#include <algorithm>
#include <utility>

#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {

std::string text_cell(std::string text) {
  constexpr std::size_t longest_text = 200;  // No heading is read beyond this.
  text.resize(std::min(text.size(), longest_text));
  text::replace_all(text, "_x000D_", "");
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < ' ' || c == '"'; }, ' ');
  return text::as_utf8(std::move(text));
}

}  // namespace tdtfit::input
