#include "tdtfit/version.hpp"

#include <H5public.h>
#include <fmt/format.h>
#include <mpi.h>
#include <nlopt.h>
#include <petscsys.h>
#include <zip.h>

#include <array>

#include "build_facts.hpp"
#include "commit.hpp"
#include "solver/solver.hpp"

// Libraries that can tell their version are asked, since a cluster may load others than the build saw.

namespace tdtfit {
namespace {

std::string mpi_version() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> buffer{};
  int length = 0;
  MPI_Get_library_version(buffer.data(), &length);
  const std::string text = buffer.data();
  return text.substr(0, text.find_first_of(",\n"));
}

/// For a function that fills in a major, a minor and a patch number.
template <class Number, class Query>
std::string dotted(Query query) {
  Number first = 0;
  Number second = 0;
  Number third = 0;
  query(&first, &second, &third);
  return fmt::format("{}.{}.{}", first, second, third);
}

}  // namespace

Version version() {
  const auto petsc_version = [](auto... numbers) { return PetscGetVersionNumber(numbers..., nullptr); };
  std::vector<Version::Library> libraries = {{"MPI", mpi_version()},
                                             {"PETSc", dotted<PetscInt>(petsc_version)},
                                             {"HDF5", dotted<unsigned>(H5get_libversion)},
                                             {"NLopt", dotted<int>(nlopt_version)},
                                             {"libzip", zip_libzip_version()}};
  for (const auto& [name, number] : api::found_at_build) libraries.push_back({name, number});
  return {api::version_number, api::commit, api::compiler, std::string(solver::simd_target()), libraries};
}

}  // namespace tdtfit
