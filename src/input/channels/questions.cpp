#include "input/channels/questions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {

void Questions::ask(std::string doubt, const std::vector<Assignment>& answers) {
  doubts_.push_back(std::move(doubt));
  for (const Assignment& answer : answers) {
    if (std::ranges::count(answers_, answer.key, &Assignment::key) == 0) answers_.push_back(answer);
  }
}

void Questions::throw_if_any(const Table& table) const {
  if (empty()) return;
  throw InputError(fmt::format("{}:{}: {}{}", table.file, table.header_line > 0 ? table.header_line : table.first_line,
                               text::join(doubts_, "\nAlso, "),
                               answers_.empty() ? "" : "\n" + remedy(table.place, answers_)));
}

}  // namespace tdtfit::input
