#pragma once

#include <filesystem>
#include <span>
#include <string_view>
#include <vector>

#include "tdtfit/solution.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::store {

/// One test as it was simulated.
struct Simulation {
  const Test* test = nullptr;
  Parameters parameters;
  std::vector<LoadPoint> points;
  Solution solution;
};

/// Throws InputError unless `file` can be written and is either new or an earlier file of fields.
void check_fields_destination(const std::filesystem::path& file);

/// Writes the layout of docs/simulate.md. Each solution must have its fields.
void write_fields(const std::filesystem::path& file, std::span<const Simulation> simulations,
                  const SolverOptions& options);

}  // namespace tdtfit::store
