#pragma once

namespace tdtfit::parallel {

/// Starts MPI unless it is running, and ends it when the process exits. This waits for every rank of a launcher to do
/// the same. A process that has no ranks to join, or a launcher that its MPI cannot speak to, starts alone.
void start_mpi();

/// The same, but it joins no launcher's ranks and so waits for none. It keeps the environment as it was.
void start_mpi_alone();

/// Whether `start_mpi_alone` has kept this process from the other ranks of its launcher. MPI starts only once.
bool is_cut_off();

/// This process's rank in MPI_COMM_WORLD, or its launcher's if it is cut off. Calls `start_mpi`.
int rank_among_all();

/// The rank that a launcher gave this process, which costs no MPI_Init. 0 without a launcher.
long launcher_rank();

/// Throws InputError if a launcher started several processes, and yet MPI says that this one is alone.
void check_launch(int ranks);

/// Leaves MPI running at exit, since ending it would wait for ranks that no longer answer.
void abandon_mpi();

/// The launcher that started this process writes its standard error to a terminal. mpirun hides that from its ranks.
bool launcher_has_terminal();

}  // namespace tdtfit::parallel
