// Rank 0's dispatch of empty tasks, and what an idle rank costs. farm_benchmark.py runs it on two ranks.

#include <ctime>
#include <thread>

#include "benchmarks/figure.hpp"
#include "parallel/farm.hpp"

namespace tdtfit::parallel {
namespace {

using namespace std::chrono_literals;

/// Rank 0 stays in its first task, so every other task makes the round trip to another rank.
double dispatched_per_second(Farm& farm, const World& world, const Ledger& ledger) {
  constexpr std::size_t count = 50'000;
  const Clock::time_point start = Clock::now();
  farm.run("empty", std::vector<Numbers>(count), [&](std::size_t /*id*/, const Numbers& /*input*/) {
    while (world.rank() == 0 && ledger.recorded() < count - 1) farm.heartbeat();
    return Numbers{};
  });
  return count / std::chrono::duration<double>(Clock::now() - start).count();
}

/// The share of a core that this rank uses while rank 0 has the only task.
double idle_share(Farm& farm) {
  const std::clock_t start = std::clock();
  farm.run("lonely", {{}}, [](std::size_t /*id*/, const Numbers& /*input*/) {
    std::this_thread::sleep_for(1s);
    return Numbers{};
  });
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

}  // namespace
}  // namespace tdtfit::parallel

int main() {
  using namespace tdtfit::parallel;
  using tdtfit::benchmarks::print_figure;
  World world(Ranks::all);
  if (world.size() < 2) return 1;
  Ledger ledger;
  const std::unique_ptr<Farm> farm = make_farm(world, ledger, [] {});
  farm->conduct([&] {
    const double rate = dispatched_per_second(*farm, world, ledger);
    const double share = idle_share(*farm);
    if (world.rank() != 1) return;
    print_figure("Rank 0's dispatch of empty tasks, per second", rate, ">= 20000");
    print_figure("An idle rank's share of a core, %", 100 * share);
  });
}
