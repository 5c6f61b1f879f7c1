#include "cli/help.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <sstream>

#include "tdtfit/version.hpp"

namespace tdtfit::cli {
namespace {

constexpr std::size_t text_column = 26;
constexpr std::size_t page_width = 100;

/// A label, with its text wrapped beside it.
std::string row(const std::string& label, const std::string& text) {
  std::string rows;
  std::string line = "  " + label + " ";
  if (line.size() >= text_column) {
    rows = "  " + label + "\n";
    line.clear();
  }
  line.resize(text_column - 1, ' ');
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    if (line.size() + 1 + word.size() > page_width) {
      rows += line + "\n";
      line.assign(text_column - 1, ' ');
    }
    line += " " + word;
  }
  return rows + line + "\n";
}

std::string placeholder(const Argument& argument) {
  if (std::holds_alternative<std::optional<int>*>(argument.variable) ||
      std::holds_alternative<std::optional<std::uint64_t>*>(argument.variable)) {
    return "N";
  }
  std::string text;
  for (const std::string& choice : argument.choices) text += (text.empty() ? "" : "|") + choice;
  if (!text.empty()) return text;
  text = argument.name.substr(argument.name.rfind('-') + 1);
  std::transform(text.begin(), text.end(), text.begin(), [](unsigned char letter) { return std::toupper(letter); });
  return text;
}

}  // namespace

std::string label(const Argument& argument) {
  if (argument.positional()) {
    return argument.name + (std::holds_alternative<std::vector<std::string>*>(argument.variable) ? "..." : "");
  }
  return argument.takes_value() ? argument.name + " " + placeholder(argument) : argument.name;
}

std::string usage(const Command::Declaration& command) {
  std::string text = "tdtfit " + command.name;
  bool has_options = false;
  for (const Argument& argument : command.arguments) {
    if (argument.positional()) {
      text += argument.required ? " " + label(argument) : " [" + label(argument) + "]";
    } else if (argument.required) {
      text += " " + argument.name.substr(0, argument.name.find(',')) + " " + placeholder(argument);
    } else {
      has_options = true;
    }
  }
  if (has_options) text += " [OPTIONS]";
  if (command.passed_on) text += " [-- " + command.passed_on->name + "]";
  return text;
}

std::string version_text() {
  const Version build = version();
  std::string text = fmt::format("tdtfit {}\n", build.number);
  text += row("commit", build.commit) + row("compiler", build.compiler) + row("SIMD target", build.simd_target);
  for (const auto& [name, number] : build.libraries) text += row(name, number);
  return text;
}

std::string program_help(std::span<const Command> commands) {
  std::string text = fmt::format("{}\n\nUsage: tdtfit COMMAND [ARGUMENTS]\n\nCommands:\n", program_summary);
  for (const Command& command : commands) text += row(command.declaration().name, command.declaration().summary);
  text += "\nOptions:\n";
  for (const auto& [name, help] : program_options) text += row(name, help);
  return fmt::format("{}\n{}\n", text, program_footer);
}

std::string command_help(const Command::Declaration& command) {
  std::string text = fmt::format("{}\n\nUsage: {}\n\n", command.summary, usage(command));
  for (const Argument& argument : command.arguments) text += row(label(argument), argument.help);
  if (command.passed_on) text += row("-- " + command.passed_on->name, command.passed_on->help);
  text += row("-h,--help", "Print this help");
  if (!command.footer.empty()) text += "\n" + command.footer + (command.footer.ends_with('\n') ? "" : "\n");
  return text;
}

}  // namespace tdtfit::cli
