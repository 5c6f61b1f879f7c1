#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace tdtfit::cli {

enum class ExitCode { done = 0, failed = 1, bad_input = 2, stopped = 75 };

/// One option or positional argument, and the variable that takes its value.
struct Argument {
  using Variable = std::variant<bool*, std::string*, std::optional<std::string>*, std::vector<std::string>*,
                                std::optional<int>*, std::optional<std::uint64_t>*>;

  std::string name;  ///< Such as "STUDY", "--seed" or "-o,--output".
  std::string help;
  Variable variable;
  bool required = false;
  int min = 0;  ///< The range of an `int`.
  int max = 0;
  std::vector<std::string> choices;
  bool is_switch = false;  ///< It takes no value, though its variable is a text.

  bool positional() const { return !name.starts_with('-'); }
  bool takes_value() const { return !is_switch && !std::holds_alternative<bool*>(variable); }
};

/// Declares one subcommand. The parser, --help, the man page and bash completion are all made from it.
/// A name without dashes is a positional argument. The variables must live until the action has run.
class Command {
 public:
  using Action = std::function<ExitCode()>;

  struct Declaration {
    std::string name;
    std::string summary;
    std::string footer;
    std::vector<Argument> arguments;
    std::optional<Argument> passed_on;
    bool takes_petsc_options = false;
    bool on_every_rank = false;
    Action action;
  };

  Command(std::string name, std::string summary);

  void required(const std::string& name, std::string& value, const std::string& help);
  void required(const std::string& name, std::vector<std::string>& values, const std::string& help);
  void option(const std::string& name, std::optional<std::string>& value, const std::string& help);
  /// An option that may be given many times, with one value each time.
  void option(const std::string& name, std::vector<std::string>& values, const std::string& help);
  void option(const std::string& name, std::optional<int>& value, int min, int max, const std::string& help);
  void option(const std::string& name, std::optional<std::uint64_t>& value, const std::string& help);
  void choice(const std::string& name, std::optional<std::string>& value, const std::vector<std::string>& choices,
              const std::string& help);
  void flag(const std::string& name, bool& value, const std::string& help);
  /// A flag that sets its text to "true".
  void flag(const std::string& name, std::optional<std::string>& value, const std::string& help);

  /// Collects the words after `--`, which are meant for another program.
  void passed_on(const std::string& name, std::vector<std::string>& words, const std::string& help);
  /// Collects words such as `-ts_rtol 1e-8`, wherever they stand, and those after `--`.
  void petsc_options(std::vector<std::string>& words);

  /// Examples and notes at the end of --help.
  void footer(const std::string& text);
  /// What runs if this command is chosen. InputError leaves with `bad_input`, any other exception with `failed`.
  void action(Action run);
  /// Under a launcher, every rank runs the action and not only rank 0. Rank 0 alone still reports an InputError and
  /// gives the exit code; any other exception is reported by the rank that threw it.
  void on_every_rank();

  const Declaration& declaration() const { return declaration_; }

 private:
  Declaration declaration_;
};

}  // namespace tdtfit::cli
