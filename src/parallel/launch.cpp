#include "parallel/launch.hpp"

#include <fmt/format.h>
#include <mpi.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <initializer_list>
#include <optional>
#include <string>

#include "tdtfit/errors.hpp"

namespace tdtfit::parallel {
namespace {

bool abandoned = false;

/// The first of these variables that is set. Those of mpirun come first, since its ranks inherit SLURM's.
std::optional<long> setting(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (const char* text = std::getenv(name)) return std::strtol(text, nullptr, 10);
  }
  return std::nullopt;
}

bool under_mpirun() { return setting({"OMPI_COMM_WORLD_SIZE"}).has_value(); }

bool has_process_manager() { return under_mpirun() || setting({"PMIX_RANK", "PMI_RANK", "PMI_FD"}); }

bool on_one_node() {
  return under_mpirun() ? setting({"OMPI_COMM_WORLD_LOCAL_SIZE"}) == setting({"OMPI_COMM_WORLD_SIZE"})
                        : setting({"SLURM_STEP_NUM_NODES"}) == 1;
}

void suggest(const char* name, const char* value) { ::setenv(name, value, 0); }

/// Open MPI spends 0.3 s on looking for networks and starting a daemon, which one node does not need.
void shorten_start() {
  const bool alone = !has_process_manager();
  if (alone) {
    // Open MPI would abort in any step that srun started without PMIx, such as an interactive shell.
    ::unsetenv("SLURM_STEP_ID");
    suggest("OMPI_MCA_ess_singleton_isolated", "1");
  }
  if (alone || on_one_node()) {
    suggest("OMPI_MCA_pml", "ob1");
    suggest("OMPI_MCA_btl", alone ? "self" : "self,vader");
  }
}

void end_mpi() {
  int ended = 0;
  MPI_Finalized(&ended);
  if (ended == 0 && !abandoned) MPI_Finalize();
}

}  // namespace

void start_mpi() {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) return;
  shorten_start();
  MPI_Init(nullptr, nullptr);
  std::atexit(end_mpi);
}

long launcher_rank() { return setting({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"}).value_or(0); }

void check_launch(int ranks) {
  const long launched = setting({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}).value_or(1);
  if (ranks > 1 || (launched <= 1 && launcher_rank() == 0)) return;
  const std::string message =
      "the launcher started several processes, but MPI did not connect them, so each believes that it is rank 0. "
      "Launch with 'srun --mpi=pmix', or with the mpirun of the MPI that tdtfit was built with.";
  // The first process reports bad input for all, but it can tell only if the launcher says how many there are.
  if (launched > 1) throw InputError(message);
  throw std::runtime_error(message);
}

void abandon_mpi() { abandoned = true; }

bool launcher_has_terminal() {
  std::error_code error;
  const std::string target = std::filesystem::read_symlink(fmt::format("/proc/{}/fd/2", ::getppid()), error).string();
  return under_mpirun() && (target.starts_with("/dev/pts/") || target.starts_with("/dev/tty"));
}

}  // namespace tdtfit::parallel
