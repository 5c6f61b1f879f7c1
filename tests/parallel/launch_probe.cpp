// Starts as `tdtfit fit` does, and prints its rank. With it the tests try the launch on an MPI for which there is no
// PETSc. `--version` names that MPI, as the job script expects.

#include <mpi.h>

#include <array>
#include <csignal>
#include <iostream>
#include <string>

#include "parallel/launch.hpp"
#include "parallel/signals.hpp"
#include "parallel/world.hpp"

int main(int count, char** words) {
  using namespace tdtfit::parallel;
  const std::string command = count > 1 ? words[1] : "";
  if (command == "--version") {
    std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> version{};
    int length = 0;
    MPI_Get_library_version(version.data(), &length);
    std::cout << version.data();
    return 0;
  }
  if (command != "fit") return 2;
  try {
    catch_stop_signals();
    const World world(Ranks::all);
    std::raise(SIGUSR1);
    std::cout << "rank " + std::to_string(world.rank()) + " of " + std::to_string(world.size()) + "\n";
    return stop_signal() != nullptr ? 0 : 1;
  } catch (const std::exception& error) {
    if (launcher_rank() != 0) return 0;
    std::cerr << error.what() << '\n';
    return 2;
  }
}
