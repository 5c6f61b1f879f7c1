#pragma once

#include <chrono>
#include <optional>
#include <string_view>

namespace tdtfit::cluster {

/// The time until SLURM ends this job. Empty outside a job, without a limit, or if SLURM does not answer.
/// It may start `squeue`, so ask once, on one rank.
std::optional<std::chrono::seconds> time_left_in_job();

/// Reads a time as SLURM does: M, M:S, H:M:S, D-H, D-H:M or D-H:M:S.
std::optional<std::chrono::seconds> parse_slurm_time(std::string_view text);

/// Whether SLURM reads this as no limit: "infinite" or "unlimited" in any case, or -1.
bool is_no_limit(std::string_view text);

}  // namespace tdtfit::cluster
