#pragma once

#include <span>
#include <string>
#include <utility>

#include "cli/command.hpp"

namespace tdtfit::cli {

inline constexpr const char* program_summary = "Fit thermodynamic dislocation theory to torque-twist curves";
inline constexpr const char* program_footer =
    "Results go to standard output, and progress and logs to standard error.\n"
    "Exit codes: 0 done, 1 failed, 2 bad input, 75 stopped early and resumable.\n"
    "The same program runs alone, under mpirun and under srun --mpi=pmix.";
inline constexpr std::pair<const char*, const char*> program_options[] = {
    {"-h,--help", "Print this help. 'tdtfit COMMAND --help' describes a command"},
    {"--version", "Print the version, the commit, the libraries and the SIMD target in use"},
    {"--generate man|bash", "Print the man page, or the script for bash completion"}};

/// Such as "--solver fast|bdf|arkimex" or "STUDY...".
std::string label(const Argument& argument);
/// Such as "tdtfit report RUN [OPTIONS]".
std::string usage(const Command::Declaration& command);

std::string version_text();
std::string program_help(std::span<const Command> commands);
std::string command_help(const Command::Declaration& command);

}  // namespace tdtfit::cli
