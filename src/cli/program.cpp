#include "cli/program.hpp"

#include <fmt/format.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cstdio>
#include <iostream>

#include "cli/help.hpp"
#include "cli/manual.hpp"
#include "cli/parser.hpp"
#include "parallel/launch.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::cli {
namespace {

using Words = std::vector<std::string>;

void log_to_standard_error() {
  spdlog::set_default_logger(spdlog::stderr_color_mt("console"));
  spdlog::set_pattern("%^%l%$: %v");
}

const Command::Declaration& find_command(std::span<const Command> commands, const std::string& name) {
  std::string names;
  for (const Command& command : commands) {
    if (command.declaration().name == name) return command.declaration();
    names += (names.empty() ? "" : ", ") + command.declaration().name;
  }
  throw InputError(fmt::format("'{}' is not a command. Choose one of {}, or see 'tdtfit --help'.", name, names));
}

bool is_help(const std::string& word) { return word == "--help" || word == "-h"; }

/// The text that the words ask for, if they ask for no work.
std::optional<std::string> information(std::span<const Command> commands, const Words& words) {
  if (words.empty()) throw InputError("name a command.\n\n" + program_help(commands));
  if (words[0] == "--version") return version_text();
  if (words[0] == "--generate") {
    if (words.size() == 2 && words[1] == "man") return man_page(commands);
    if (words.size() == 2 && words[1] == "bash") return bash_completion(commands);
    throw InputError("--generate takes one word: man or bash.");
  }
  if (is_help(words[0]) || words[0] == "help") {
    return words.size() == 1 ? program_help(commands) : command_help(find_command(commands, words[1]));
  }
  if (std::any_of(words.begin(), std::find(words.begin(), words.end(), "--"), is_help)) {
    return command_help(find_command(commands, words[0]));
  }
  return std::nullopt;
}

/// A result that was cut short by a full disk must not pass for a whole one.
void flush_results() {
  if (!std::cout.flush() || std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    throw std::runtime_error("cannot write to standard output. Is the disk full?");
  }
}

ExitCode dispatch(std::span<const Command> commands, const Words& words, bool first_rank) {
  if (const auto text = information(commands, words)) {
    if (first_rank) std::cout << *text;
    return ExitCode::done;
  }
  const Command::Declaration& command = find_command(commands, words[0]);
  parse(command, {words.begin() + 1, words.end()});
  return first_rank || command.on_every_rank ? command.action() : ExitCode::done;
}

}  // namespace

// A launcher ends all ranks as soon as one fails, perhaps before rank 0 has printed why. So a rank with nothing of its
// own to say leaves with `done`, and the launcher passes on rank 0's code.
ExitCode run_program(std::span<const Command> commands, const Words& words) {
  const long rank = parallel::launcher_rank();
  const bool first_rank = rank == 0;
  try {
    log_to_standard_error();
    const ExitCode code = dispatch(commands, words, first_rank);
    flush_results();
    return first_rank ? code : ExitCode::done;
  } catch (const InputError& error) {
    if (!first_rank) return ExitCode::done;
    std::cerr << fmt::format("error: {}\n", error.what());
    return ExitCode::bad_input;
  } catch (const std::exception& error) {
    std::cerr << fmt::format("error{}: {}\n", first_rank ? "" : " on rank " + std::to_string(rank), error.what());
    return ExitCode::failed;
  }
}

}  // namespace tdtfit::cli
