#include "tdtfit/job.hpp"

#include <mpi.h>

#include "parallel/launch.hpp"

namespace tdtfit {

bool is_first_rank() {
  parallel::start_mpi();
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank == 0;
}

}  // namespace tdtfit
