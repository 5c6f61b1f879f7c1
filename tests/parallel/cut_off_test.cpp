#include <gtest/gtest.h>

#include <vector>

#include "parallel/farm.hpp"
#include "parallel/launch.hpp"

// This runs on two ranks. It is a program of its own, since MPI starts only once.

namespace tdtfit::parallel {
namespace {

TEST(CutOff, RankZeroDoesAllTheWorkOnceMpiHasStartedAlone) {
  start_mpi_alone();
  ASSERT_TRUE(is_cut_off());
  World world(Ranks::all);
  EXPECT_EQ(world.rank(), launcher_rank());

  Ledger ledger;
  const auto farm = make_farm(world, ledger, [] {});
  std::vector<Numbers> outputs;
  farm->conduct([&] {
    outputs = farm->run("double", {{1}, {2}}, [](std::size_t, const Numbers& input) { return Numbers{2 * input[0]}; });
  });
  EXPECT_EQ(outputs, (launcher_rank() == 0 ? std::vector<Numbers>{{2}, {4}} : std::vector<Numbers>{}));
}

}  // namespace
}  // namespace tdtfit::parallel
