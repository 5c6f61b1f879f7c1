#pragma once

#include <fmt/format.h>

#include <string_view>

namespace tdtfit::benchmarks {

/// Prints one line of results as scripts/benchmark.sh collects them: what was measured, its value, and its target, such
/// as ">= 3000", "<= 4" or nothing. Tabs separate the three.
inline void print_figure(std::string_view what, double value, std::string_view target = "") {
  fmt::print("{}\t{:.6g}\t{}\n", what, value, target);
}

}  // namespace tdtfit::benchmarks
