#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace CLI {
class App;
}

namespace tdtfit::cli {

enum class ExitCode { done = 0, failed = 1, bad_input = 2, stopped = 75 };

/// Declares one subcommand. It keeps CLI11, which is slow to compile, out of the commands' own files.
/// A name without dashes is a positional argument. The variables must live until the action has run.
class Command {
 public:
  using Action = std::function<ExitCode()>;

  Command(CLI::App& program, const std::string& name, const std::string& summary, Action& chosen);

  void required(const std::string& name, std::string& value, const std::string& help);
  void required(const std::string& name, std::vector<std::string>& values, const std::string& help);
  void option(const std::string& name, std::optional<std::string>& value, const std::string& help);
  void option(const std::string& name, std::vector<std::string>& values, const std::string& help);
  void option(const std::string& name, std::optional<int>& value, int min, int max, const std::string& help);
  void option(const std::string& name, std::optional<std::uint64_t>& value, const std::string& help);
  void choice(const std::string& name, std::optional<std::string>& value, const std::vector<std::string>& choices,
              const std::string& help);
  void flag(const std::string& name, bool& value, const std::string& help);

  /// Examples and notes at the end of --help.
  void footer(const std::string& text);
  /// What runs if this command is chosen. InputError leaves with `bad_input`, any other exception with `failed`.
  void action(Action run);

 private:
  CLI::App* app_;
  Action* chosen_;
};

}  // namespace tdtfit::cli
