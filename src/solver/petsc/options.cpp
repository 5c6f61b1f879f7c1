#include "solver/petsc/options.hpp"

#include <petscsys.h>

#include <utility>

namespace tdtfit::solver {
namespace {

std::vector<std::string>& stored_words() {
  static std::vector<std::string> words;
  return words;
}

}  // namespace

void set_petsc_options(std::vector<std::string> words) { stored_words() = std::move(words); }

const std::vector<std::string>& petsc_options() { return stored_words(); }

std::vector<std::string> unused_petsc_options() {
  PetscInt count = 0;
  char** names = nullptr;
  char** values = nullptr;
  if (PetscInitializeCalled == PETSC_FALSE || PetscOptionsLeftGet(nullptr, &count, &names, &values) != 0) return {};
  std::vector<std::string> unused;
  for (PetscInt i = 0; i < count; ++i) {
    const std::string option = std::string("-") + names[i];
    // These are read only as PETSc ends.
    const bool later = option.starts_with("-options_") || option.starts_with("-log_") || option.starts_with("-memory_");
    if (!later) unused.push_back(option);
  }
  PetscOptionsLeftRestore(nullptr, &count, &names, &values);
  return unused;
}

}  // namespace tdtfit::solver
