#pragma once

#include <string>
#include <vector>

#include "analysis/flow_curves/flow_curves.hpp"
#include "analysis/flow_curves/tested_range.hpp"
#include "tdtfit/export.hpp"

// What `export` writes and says.

namespace tdtfit::report {

/// A card's default: that of steel, and within 0.05 of that of most other metals.
inline constexpr double usual_poisson = 0.3;

/// What holds for every table.
inline constexpr const char* table_limits =
    "a table has no history of rate or temperature. Where either changes, a program that reads it jumps to another "
    "curve at once, and the metal does not";

/// Where the table goes beyond the data, and what else makes it doubtful, beside the doubts of its run.
void add_table_warnings(const analysis::FlowTable& table, const analysis::TestedRange& tested, const Result& result,
                        const ExportOptions& options, std::vector<std::string>& warnings);

std::string flow_table_csv(const analysis::FlowTable& table, const analysis::TestedRange& tested, const Result& result,
                           StressUnit unit);

/// `*MATERIAL`, `*ELASTIC` and `*PLASTIC`, under comments that give their source, the run's doubts and the warnings.
std::string material_card(const analysis::FlowTable& table, const Run& run, const ExportOptions& options,
                          const std::vector<std::string>& warnings);

}  // namespace tdtfit::report
