#include "cli/manual.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/help.hpp"
#include "tdtfit/version.hpp"

namespace tdtfit::cli {
namespace {

/// Lines of text in which roff finds no request or escape, and leaves dashes and quotes fit to paste into a shell.
std::string roff(const std::string& text) {
  std::string lines;
  for (const char letter : text) {
    if (letter == '.' && (lines.empty() || lines.back() == '\n')) lines += "\\&";
    lines += letter == '\\' ? "\\e" : letter == '-' ? "\\-" : letter == '\'' ? "\\(aq" : std::string(1, letter);
  }
  return lines.ends_with('\n') ? lines : lines + '\n';
}

std::string entry(const std::string& term, const std::string& meaning) {
  return ".TP\n.B " + roff(term) + roff(meaning);
}

std::string section(const Command::Declaration& command) {
  std::string text = ".SS " + roff(usage(command)) + roff(command.summary);
  for (const Argument& argument : command.arguments) text += entry(label(argument), argument.help);
  if (command.passed_on) text += entry("-- " + command.passed_on->name, command.passed_on->help);
  if (!command.footer.empty()) text += ".PP\n.nf\n" + roff(command.footer) + ".fi\n";
  return text;
}

std::string replace_commas(std::string names, char separator) {
  std::replace(names.begin(), names.end(), ',', separator);
  return names;
}

/// One branch of the completion's `case`. Where it offers no words, bash offers file names.
std::string branch(const Command::Declaration& command) {
  std::string options;
  std::string values;
  for (const Argument& argument : command.arguments) {
    if (argument.positional()) continue;
    options += replace_commas(argument.name, ' ') + " ";
    if (argument.choices.empty()) continue;
    std::string choices;
    for (const std::string& choice : argument.choices) choices += choice + " ";
    values += fmt::format("      [[ $3 =~ ^({})$ ]] && words='{}'\n", replace_commas(argument.name, '|'), choices);
  }
  return fmt::format("    {})\n      [[ $2 == -* ]] && words='{}--help'\n{}      ;;\n", command.name, options, values);
}

}  // namespace

std::string man_page(std::span<const Command> commands) {
  std::string text = fmt::format(".\\\" -*- coding: UTF-8 -*-\n.TH TDTFIT 1 \"\" \"tdtfit {}\"\n", version().number);
  text += ".SH NAME\ntdtfit \\- " + roff(program_summary) + ".SH SYNOPSIS\n.nf\n";
  for (const Command& command : commands) text += roff(usage(command.declaration()));
  text += ".fi\n.SH DESCRIPTION\n" + roff(program_footer) + ".SH OPTIONS\n";
  for (const auto& [name, help] : program_options) text += entry(name, help);
  text += ".SH COMMANDS\n";
  for (const Command& command : commands) text += section(command.declaration());
  text += ".SH FILES\nUnder the prefix of the installation, such as /usr:\n";
  text += entry("share/doc/tdtfit", "The manual");
  text += entry("share/tdtfit", "Example studies, the SLURM job script, and a program that uses the library");
  return text + ".SH SEE ALSO\n.BR mpirun (1),\n.BR sbatch (1)\n";
}

std::string bash_completion(std::span<const Command> commands) {
  std::string names;
  std::string branches;
  for (const Command& command : commands) {
    names += command.declaration().name + " ";
    branches += branch(command.declaration());
  }
  return fmt::format(R"(# Bash completion, made by `tdtfit --generate bash`.
_tdtfit() {{
  local words=
  case ${{COMP_WORDS[1]}} in
{}    --generate) words='man bash' ;;
  esac
  ((COMP_CWORD > 1)) || words='{}--help --version --generate'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _tdtfit tdtfit
)",
                     branches, names);
}

}  // namespace tdtfit::cli
