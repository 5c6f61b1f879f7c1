#pragma once

#include <filesystem>
#include <span>

#include "tdtfit/simulate.hpp"

namespace tdtfit::store {

/// Throws InputError unless `file` can be written and is either new or an earlier file of fields.
void check_fields_destination(const std::filesystem::path& file);

/// Writes the layout of docs/simulate.md. Each solution must have its fields.
void write_fields(const std::filesystem::path& file, std::span<const Simulation> simulations,
                  const SolverOptions& options);

}  // namespace tdtfit::store
