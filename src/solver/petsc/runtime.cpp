#include "solver/petsc/runtime.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <cstdlib>
#include <utility>
#include <vector>

#include "parallel/launch.hpp"
#include "solver/petsc/options.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::solver::petsc {
namespace {

// MPI_Finalize begins by deleting the attributes of MPI_COMM_SELF, the newest first, while MPI still works.
void end_with_mpi() {
  const auto end_petsc = [](MPI_Comm, int, void*, void*) {
    if (PetscInitializeCalled == PETSC_TRUE) PetscFinalize();
    return MPI_SUCCESS;
  };
  int key = MPI_KEYVAL_INVALID;
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, end_petsc, &key, nullptr);
  MPI_Comm_set_attr(MPI_COMM_SELF, key, nullptr);
  MPI_Comm_free_keyval(&key);
}

PetscErrorCode start_petsc() {
  // PETSc keeps these pointers. A stray .petscrc must not change a result.
  static std::vector<std::string> words = {"tdtfit", "-no_signal_handler", "-skip_petscrc"};
  static std::vector<char*> pointers;
  words.insert(words.end(), petsc_options().begin(), petsc_options().end());
  pointers.clear();
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);

  PETSC_COMM_WORLD = MPI_COMM_SELF;  // Ranks start PETSc at different times, and some never do.
  int count = static_cast<int>(words.size());
  char** arguments = pointers.data();
  return PetscInitialize(&count, &arguments, nullptr, nullptr);
}

}  // namespace

void start() {
  if (PetscInitializeCalled == PETSC_TRUE) return;
  parallel::start_mpi_alone();
  if (start_petsc() != 0) throw InputError("PETSc could not start; check its options and PETSC_OPTIONS");
  PETSC_STDOUT = stderr;  // Monitors are logs, and must not mix with results.
  end_with_mpi();
}

ErrorTrap::ErrorTrap() {
  const auto record = [](MPI_Comm, int, const char*, const char*, PetscErrorCode code, PetscErrorType type,
                         const char* message, void* context) {
    auto& trap = *static_cast<ErrorTrap*>(context);
    if (type == PETSC_ERROR_INITIAL && message != nullptr) trap.guard([&] { trap.message_ = message; });
    return code;
  };
  PetscPushErrorHandler(record, this);
}

ErrorTrap::~ErrorTrap() { PetscPopErrorHandler(); }

void ErrorTrap::check(PetscErrorCode code) {
  if (code == 0) return;
  if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
  // Numerical failures arrive as reasons and not as errors, so with the user's options in play, they are the cause.
  if (!petsc_options().empty() || std::getenv("PETSC_OPTIONS") != nullptr) {
    throw InputError(fmt::format("PETSc cannot run with the options given: {}", message_));
  }
  throw std::runtime_error(fmt::format("PETSc failed: {}", message_));
}

bool has_option(std::string_view prefix) {
  char* options = nullptr;
  if (PetscOptionsGetAll(nullptr, &options) != 0) return false;
  const bool given = fmt::format(" {}", options).find(fmt::format(" {}", prefix)) != std::string::npos;
  PetscFree(options);
  return given;
}

}  // namespace tdtfit::solver::petsc
