#pragma once

#include <cstdint>
#include <vector>

#include "parallel/farm.hpp"

namespace tdtfit::parallel {

std::unique_ptr<Farm> make_dispatcher(World& world, Ledger& ledger, std::function<void()> supervise);
std::unique_ptr<Farm> make_worker(World& world);

/// Ranks compare these when they meet, since ranks that have drifted apart would mix up their results in silence.
std::uint64_t stage_fingerprint(const std::string& stage, const std::vector<Numbers>& inputs);
inline constexpr std::uint64_t share_fingerprint = 0;

}  // namespace tdtfit::parallel
