#include "input/remedy.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

std::string as_option(Assignment assignment) {
  std::ranges::replace_if(
      assignment.key, [](char c) { return c == '.' || c == '_'; }, '-');
  if (assignment.value.starts_with('[')) {
    text::replace_all(assignment.value, ", ", ":");
    std::erase_if(assignment.value, [](char c) { return c == '[' || c == ']'; });
  }
  return fmt::format("--{} {}", assignment.key, assignment.value);
}

std::string_view outer_key(const Assignment& assignment) {
  return std::string_view(assignment.key).substr(0, assignment.key.find('.'));
}

/// A line for each outer key. The assignments to one table follow each other.
std::string study_lines(const std::vector<Assignment>& assignments) {
  std::string lines;
  for (auto next = assignments.begin(); next != assignments.end();) {
    const std::string_view key = outer_key(*next);
    std::vector<std::string> inner;
    for (; next != assignments.end() && outer_key(*next) == key && next->key != key; ++next)
      inner.push_back(fmt::format("{} = {}", next->key.substr(key.size() + 1), next->value));
    lines +=
        fmt::format("\n    {} = {}", key, inner.empty() ? (next++)->value : fmt::format("{{ {} }}", text::join(inner)));
  }
  return lines;
}

}  // namespace

std::string remedy(std::string_view place, const std::vector<Assignment>& assignments) {
  if (!place.empty()) return fmt::format("In the test at {}, write{}", place, study_lines(assignments));
  std::vector<std::string> options;
  for (const Assignment& assignment : assignments) options.push_back(as_option(assignment));
  return fmt::format("Pass {}, or in a study file write{}", text::join(options, " "), study_lines(assignments));
}

}  // namespace tdtfit::input
