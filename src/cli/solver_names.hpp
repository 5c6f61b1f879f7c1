#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "tdtfit/solution.hpp"

namespace tdtfit::cli {

/// The choices of --solver, in the order of SolverKind.
inline std::vector<std::string> solver_names() { return {"fast", "bdf", "arkimex"}; }

inline SolverKind solver_named(const std::optional<std::string>& choice) {
  const std::vector<std::string> names = solver_names();
  return choice ? static_cast<SolverKind>(std::ranges::find(names, *choice) - names.begin()) : SolverKind::fast;
}

}  // namespace tdtfit::cli
