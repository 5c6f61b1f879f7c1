#include "parallel/farm.hpp"

#include <utility>

#include "parallel/bytes.hpp"
#include "parallel/roles.hpp"

namespace tdtfit::parallel {

std::unique_ptr<Farm> make_farm(World& world, Ledger& ledger, std::function<void()> supervise) {
  return world.rank() == 0 ? make_dispatcher(world, ledger, std::move(supervise)) : make_worker(world);
}

std::uint64_t stage_fingerprint(const std::string& stage, const std::vector<Numbers>& inputs) {
  Fingerprint fingerprint;
  fingerprint.add(stage);
  for (const Numbers& input : inputs) fingerprint.add(bytes_of(input));
  return fingerprint.value();
}

}  // namespace tdtfit::parallel
