#include "input/remedy.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

std::string as_option(Assignment assignment) {
  std::ranges::replace(assignment.key, '.', '-');
  if (assignment.value.starts_with('[')) {
    text::replace_all(assignment.value, ", ", ":");
    std::erase_if(assignment.value, [](char c) { return c == '[' || c == ']'; });
  }
  return fmt::format("--{} {}", assignment.key, assignment.value);
}

}  // namespace

std::string study_line(const std::vector<Assignment>& assignments) {
  const auto& [key, value] = assignments.front();
  const std::size_t dot = key.find('.');
  if (dot == std::string::npos) return fmt::format("{} = {}", key, value);
  std::vector<std::string> inner;
  for (const Assignment& each : assignments)
    inner.push_back(fmt::format("{} = {}", each.key.substr(dot + 1), each.value));
  return fmt::format("{} = {{ {} }}", key.substr(0, dot), text::join(inner));
}

std::string remedy(std::string_view place, const std::vector<Assignment>& assignments) {
  if (!place.empty())
    return fmt::format("In the test at {}, write a line like\n    {}", place, study_line(assignments));
  std::vector<std::string> options;
  for (const Assignment& assignment : assignments) options.push_back(as_option(assignment));
  return fmt::format("Pass something like {}, or in a study file write\n    {}", text::join(options, " "),
                     study_line(assignments));
}

}  // namespace tdtfit::input
