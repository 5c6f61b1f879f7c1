#include "parallel/launch.hpp"

#include <fmt/format.h>
#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <string>

#include "parallel/environment.hpp"
#include "parallel/launcher.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::parallel {
namespace {

#ifdef OPEN_MPI
constexpr bool is_open_mpi = true;
#else
constexpr bool is_open_mpi = false;
#endif

bool abandoned = false;
bool started_alone_on_request = false;
pid_t starter = 0;

/// Read once, since starting MPI changes the environment.
const Launch& launch() {
  static const Launch found = read_launch();
  return found;
}

/// Open MPI 4 speaks PMI-1 and PMI-2 through components that only some sites build. The tool interface lists them.
bool open_mpi_speaks_pmi() {
  int threading = 0;
  // It stays open, since closing it before MPI_Init would tear down what that needs.
  if (MPI_T_init_thread(MPI_THREAD_SINGLE, &threading) != MPI_SUCCESS) return false;
  return std::ranges::any_of(std::array{"opal_pmix_s1", "opal_pmix_s2", "opal_pmix_cray"}, [](const char* component) {
    int index = 0;
    return MPI_T_category_get_index(component, &index) == MPI_SUCCESS;
  });
}

/// False if there is no one to join, and if MPI_Init would abort in the attempt.
bool joins_other_ranks() {
  switch (launch().launcher) {
    case Launcher::none:
      return false;
    case Launcher::hydra:
      return !is_open_mpi;
    case Launcher::srun:
      if (launch().processes == 1 && launch().rank == 0) return false;
      return !is_open_mpi || launch().offers_pmix || (launch().offers_pmi && open_mpi_speaks_pmi());
    default:
      return true;
  }
}

/// The variables by which MPI would look for a launcher. The exceptions tell the libraries where their own parts are.
bool leads_to_launcher(std::string_view name) {
  if (name.starts_with("PMIX_MCA_") || name == "PMIX_INSTALL_PREFIX" || name.starts_with("OMPI_MCA_mca_")) return false;
  if (name.starts_with("OMPI_")) return launch().launcher == Launcher::open_mpi;
  return name.starts_with("PMI_") || name.starts_with("PMIX_") || name.starts_with("SLURM_");
}

void suggest(const char* name, const char* value) { ::setenv(name, value, 0); }

/// Open MPI spends 0.3 s on looking for networks, which one node does not need.
void skip_networks(const char* transports) {
  suggest("OMPI_MCA_pml", "ob1");
  suggest("OMPI_MCA_btl", transports);
}

bool has_started() {
  int started = 0;
  MPI_Initialized(&started);
  return started != 0;
}

/// A forked child inherits this handler, but not the threads of MPI that it would wait for.
void end_mpi() {
  int ended = 0;
  MPI_Finalized(&ended);
  if (ended == 0 && !abandoned && ::getpid() == starter) MPI_Finalize();
}

/// MPICH takes SIGUSR1 for news of a failed rank, so a handler that was there before is put back.
void initialise() {
  struct sigaction before {};
  sigaction(SIGUSR1, nullptr, &before);
  MPI_Init(nullptr, nullptr);
  if (before.sa_handler != SIG_DFL) sigaction(SIGUSR1, &before, nullptr);
  starter = ::getpid();
  std::atexit(end_mpi);
}

void start_alone() {
  launch();  // It must be read before its variables are hidden.
  const TemporaryEnvironment environment;
  environment.hide(leads_to_launcher);
  suggest("OMPI_MCA_ess_singleton_isolated", "1");  // No daemon.
  // Lone processes would all share one session folder, which each removes from under the others as it ends.
  suggest("OMPI_MCA_orte_create_session_dirs", "0");
  skip_networks("self");
  initialise();
}

void start_among_ranks() {
  if (launch().on_one_node) skip_networks("self,vader");
  initialise();
}

}  // namespace

void start_mpi() {
  if (!has_started()) joins_other_ranks() ? start_among_ranks() : start_alone();
}

void start_mpi_alone() {
  if (has_started()) return;
  start_alone();
  started_alone_on_request = true;
}

bool is_cut_off() { return started_alone_on_request && (launch().processes > 1 || launch().rank > 0); }

int rank_among_all() {
  if (is_cut_off()) return static_cast<int>(launch().rank);
  start_mpi();
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

long launcher_rank() { return launch().rank; }

void check_launch(int ranks) {
  if (ranks > 1 || (launch().processes <= 1 && launch().rank == 0)) return;
  const std::string message = fmt::format(
      "the launcher started several processes, but MPI did not connect them, so each believes that it is rank 0. "
      "tdtfit was built with {}: launch it with that MPI's mpirun, or with 'srun --mpi={}'.",
      is_open_mpi ? "Open MPI" : "MPICH or a relative", is_open_mpi ? "pmix" : "pmi2");
  // The first process reports bad input for all, but it can tell only if the launcher says how many there are.
  if (launch().processes > 1) throw InputError(message);
  throw std::runtime_error(message);
}

void abandon_mpi() { abandoned = true; }

bool launcher_has_terminal() { return launch().launcher == Launcher::open_mpi && parent_has_terminal(); }

}  // namespace tdtfit::parallel
