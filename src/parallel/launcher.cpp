#include "parallel/launcher.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tdtfit::parallel {
namespace {

/// The first of these variables that is set.
std::optional<long> setting(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (const char* text = std::getenv(name)) return std::strtol(text, nullptr, 10);
  }
  return std::nullopt;
}

/// Empty if there is no such process.
std::vector<std::string> command_line_of(long process) {
  std::ifstream stream(fmt::format("/proc/{}/cmdline", process));
  std::vector<std::string> words;
  for (std::string word; std::getline(stream, word, '\0');) words.push_back(word);
  return words;
}

bool is_on_terminal(long process, int descriptor) {
  std::error_code error;
  const std::string target = std::filesystem::read_symlink(fmt::format("/proc/{}/fd/{}", process, descriptor), error);
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

/// A launcher that was called inside a SLURM step leaves the step's variables in place, and adds its own.
bool launched_by_srun() {
  const std::optional<long> tasks = setting({"SLURM_STEP_NUM_TASKS"});
  if (!tasks) return setting({"SLURM_STEP_ID"}).has_value();
  const char* pmix_job = std::getenv("PMIX_NAMESPACE");
  const bool slurms_pmix = pmix_job == nullptr || std::string_view(pmix_job).starts_with("slurm.");
  return slurms_pmix && setting({"PMI_SIZE"}).value_or(*tasks) == *tasks;
}

/// A command in the shell of `srun -n4 --pty bash` inherits the variables of rank 0 of 4, though no other rank runs it.
/// It must be told from `srun -n4 --pty tdtfit ...`, and from a wrapper script that runs on every task.
bool in_interactive_shell() {
  if (!setting({"SLURM_PTY_PORT"}) || setting({"SLURM_PROCID"}).value_or(0) != 0) return false;
  const long task = setting({"SLURM_TASK_PID"}).value_or(0);
  if (task == 0) return true;
  const std::vector<std::string> words = command_line_of(task);
  // A container hides the task. Only in the shell does it have a controlling terminal.
  if (words.empty()) return std::ifstream("/dev/tty").is_open();
  // The steps and jobs that were started from the shell inherit SLURM_PTY_PORT too. A batch script runs only once.
  if (!is_on_terminal(task, STDIN_FILENO)) return words.size() > 1 && words[1].ends_with("/slurm_script");
  const bool has_job_control = ::getpgrp() != task;
  const bool has_no_script = std::all_of(words.begin() + 1, words.end(), [](auto& word) { return word[0] == '-'; });
  return has_job_control || has_no_script;
}

}  // namespace

Launch read_launch() {
  if (const std::optional<long> processes = setting({"OMPI_COMM_WORLD_SIZE"})) {
    return {.launcher = Launcher::open_mpi,
            .rank = setting({"OMPI_COMM_WORLD_RANK"}).value_or(0),
            .processes = *processes,
            .on_one_node = setting({"OMPI_COMM_WORLD_LOCAL_SIZE"}) == processes,
            .offers_pmix = true};
  }
  if (const std::optional<long> neighbours = setting({"MPI_LOCALNRANKS"})) {
    return {.launcher = Launcher::hydra,
            .rank = setting({"PMI_RANK", "PMI_ID"}).value_or(0),
            .processes = setting({"PMI_SIZE"}).value_or(*neighbours),
            .on_one_node = setting({"PMI_SIZE"}) == neighbours,
            .offers_pmi = true};
  }
  Launch launch{.rank = setting({"PMIX_RANK", "PMI_RANK", "SLURM_PROCID"}).value_or(0),
                .processes = setting({"PMI_SIZE"}).value_or(1),
                .offers_pmi = setting({"PMI_RANK", "PMI_FD"}).has_value(),
                .offers_pmix = setting({"PMIX_RANK"}).has_value()};
  if (launched_by_srun()) {
    if (in_interactive_shell()) return {};
    launch.launcher = Launcher::srun;
    launch.processes = setting({"SLURM_STEP_NUM_TASKS", "PMI_SIZE"}).value_or(1);
    launch.on_one_node = setting({"SLURM_STEP_NUM_NODES"}) == 1;
  } else if (launch.offers_pmi || launch.offers_pmix) {
    launch.launcher = Launcher::other;
  }
  return launch;
}

bool parent_has_terminal() { return is_on_terminal(::getppid(), STDERR_FILENO); }

}  // namespace tdtfit::parallel
