#pragma once

#include <string>
#include <vector>

namespace tdtfit::solver {

/// Hands words such as `-ts_bdf_order 3` to PETSc, on top of those in the environment variable PETSC_OPTIONS. Call it
/// before the first solve. It does not start PETSc.
void set_petsc_options(std::vector<std::string> words);

const std::vector<std::string>& petsc_options();

/// The options that PETSc has not looked at so far. After a solve, they are probably misspelt.
std::vector<std::string> unused_petsc_options();

}  // namespace tdtfit::solver
