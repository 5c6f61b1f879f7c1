#include "cli/command.hpp"

#include <utility>

namespace tdtfit::cli {

Command::Command(std::string name, std::string summary)
    : declaration_{.name = std::move(name), .summary = std::move(summary)} {}

void Command::required(const std::string& name, std::string& value, const std::string& help) {
  declaration_.arguments.push_back({.name = name, .help = help, .variable = &value, .required = true});
}

void Command::required(const std::string& name, std::vector<std::string>& values, const std::string& help) {
  declaration_.arguments.push_back({.name = name, .help = help, .variable = &values, .required = true});
}

void Command::option(const std::string& name, std::optional<std::string>& value, const std::string& help) {
  declaration_.arguments.push_back({name, help, &value});
}

void Command::option(const std::string& name, std::vector<std::string>& values, const std::string& help) {
  declaration_.arguments.push_back({name, help, &values});
}

void Command::option(const std::string& name, std::optional<int>& value, int min, int max, const std::string& help) {
  declaration_.arguments.push_back({.name = name, .help = help, .variable = &value, .min = min, .max = max});
}

void Command::option(const std::string& name, std::optional<std::uint64_t>& value, const std::string& help) {
  declaration_.arguments.push_back({name, help, &value});
}

void Command::choice(const std::string& name, std::optional<std::string>& value,
                     const std::vector<std::string>& choices, const std::string& help) {
  declaration_.arguments.push_back({.name = name, .help = help, .variable = &value, .choices = choices});
}

void Command::flag(const std::string& name, bool& value, const std::string& help) {
  declaration_.arguments.push_back({name, help, &value});
}

void Command::flag(const std::string& name, std::optional<std::string>& value, const std::string& help) {
  declaration_.arguments.push_back({.name = name, .help = help, .variable = &value, .is_switch = true});
}

void Command::passed_on(const std::string& name, std::vector<std::string>& words, const std::string& help) {
  declaration_.passed_on = Argument{name, help, &words};
}

void Command::petsc_options(std::vector<std::string>& words) {
  passed_on("PETSC_OPTIONS", words, "PETSc's own options, such as -ts_monitor. Most need no -- before them");
  declaration_.takes_petsc_options = true;
}

void Command::footer(const std::string& text) { declaration_.footer = text; }

void Command::action(Action run) { declaration_.action = std::move(run); }

void Command::on_every_rank() { declaration_.on_every_rank = true; }

}  // namespace tdtfit::cli
