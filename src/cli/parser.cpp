#include "cli/parser.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <cctype>
#include <charconv>
#include <limits>

#include "tdtfit/errors.hpp"

namespace tdtfit::cli {
namespace {

using Words = std::vector<std::string>;

bool is_option(const std::string& word) {
  return word.size() > 1 && word[0] == '-' &&
         (word[1] == '-' || std::isalpha(static_cast<unsigned char>(word[1])) != 0);
}

/// PETSc's options have one dash and an underscore. So has `-omy_run`, which is ours.
bool is_petsc_option(const std::string& word) {
  if (!is_option(word) || word[1] == '-') return false;
  if (word[1] == 'o') return word.starts_with("-options_");
  return word == "-info" || word.find('_') != std::string::npos;
}

/// Moves the words that are meant for another program to the command's variable, and returns the rest.
Words pass_on(const Command::Declaration& command, const Words& words) {
  if (!command.passed_on) return words;
  Words& theirs = *std::get<Words*>(command.passed_on->variable);
  Words ours;
  const auto separator = std::find(words.begin(), words.end(), "--");
  for (auto word = words.begin(); word != separator; ++word) {
    if (command.takes_petsc_options && is_petsc_option(*word)) {
      theirs.push_back(*word);
      if (word + 1 != separator && !is_option(word[1])) theirs.push_back(*++word);
    } else {
      ours.push_back(*word);
    }
  }
  if (separator != words.end()) theirs.insert(theirs.end(), separator + 1, words.end());
  return ours;
}

/// Decimal and exact: CLI11's own conversion would read 010 as 8, and a seed of -1 as 2^64 - 1.
template <class Integer>
Integer whole_number(const Argument& argument, const std::string& text, Integer min, Integer max) {
  Integer value = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc{} || stop != end || value < min || value > max) {
    throw CLI::ValidationError(argument.name, fmt::format("'{}' is not a whole number from {} to {}", text, min, max));
  }
  return value;
}

void check_choice(const Argument& argument, const std::string& text) {
  const Words& choices = argument.choices;
  if (choices.empty() || std::find(choices.begin(), choices.end(), text) != choices.end()) return;
  throw CLI::ValidationError(argument.name,
                             fmt::format("'{}' is not one of {}", text, CLI::detail::join(choices, ", ")));
}

struct Store {
  const Argument& argument;
  const Words& values;

  void operator()(bool* flag) const { *flag = CLI::detail::to_flag_value(values.back()) > 0; }
  void operator()(std::string* text) const { *text = values.back(); }
  void operator()(Words* texts) const { *texts = values; }
  void operator()(std::optional<std::string>* text) const {
    check_choice(argument, values.back());
    *text = argument.is_switch ? "true" : values.back();
  }
  void operator()(std::optional<int>* number) const {
    *number = whole_number(argument, values.back(), argument.min, argument.max);
  }
  void operator()(std::optional<std::uint64_t>* number) const {
    *number = whole_number<std::uint64_t>(argument, values.back(), 0, std::numeric_limits<std::uint64_t>::max());
  }
};

void declare(CLI::App& app, const Argument& argument) {
  const CLI::callback_t store = [&argument](const Words& values) {
    std::visit(Store{argument, values}, argument.variable);
    return true;
  };
  CLI::Option* option = app.add_option(argument.name, store)->required(argument.required);
  if (!argument.takes_value()) {
    option->expected(0)->disable_flag_override()->take_last();
  } else if (std::holds_alternative<Words*>(argument.variable)) {
    option->take_all();
    if (argument.positional()) option->expected(1, -1)->allow_extra_args();
  }
}

}  // namespace

void parse(const Command::Declaration& command, const Words& words) {
  CLI::App app;
  app.set_help_flag();
  for (const Argument& argument : command.arguments) declare(app, argument);
  const Words ours = pass_on(command, words);
  try {
    app.parse(Words(ours.rbegin(), ours.rend()));
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}. See 'tdtfit {} --help'.", error.what(), command.name));
  }
}

}  // namespace tdtfit::cli
