#include "store/checkpoint.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "store/hdf5.hpp"
#include "store/result_json.hpp"
#include "support/specimens.hpp"

namespace tdtfit::store {
namespace {

using hdf5::Error;
using hdf5::File;

TEST(Hdf5, ReadsBackWhatWasWritten) {
  const std::vector<double> table = {1, 2, 3, 4, 5, 6};
  const std::string awkward("µ/\0\xff", 5);
  const File written = File::create();
  written.set_attribute("seed", UINT64_MAX);
  written.label("note", "for people");
  written.create_group("inner").write("table", table, "Pa", 3);
  written.write("nothing", {}, "1");
  written.write_text("awkward", awkward);
  written.write_text("empty", "");

  const File file = File::from_image(written.image());
  EXPECT_EQ(file.attribute("seed"), UINT64_MAX);
  EXPECT_EQ(file.group("inner").read("table"), table);
  EXPECT_TRUE(file.read("nothing").empty());
  EXPECT_EQ(file.read_text("awkward"), awkward);
  EXPECT_EQ(file.read_text("empty"), "");
  EXPECT_FALSE(file.has("absent"));
  EXPECT_THROW(file.read("absent"), Error);
  EXPECT_THROW(file.group("inner").read_number("table"), Error);
}

TEST(Hdf5, RefusesOtherFiles) {
  EXPECT_THROW(File::from_image(""), Error);
  EXPECT_THROW(File::from_image("twist,torque\n"), Error);
}

Checkpoint awkward_checkpoint() {
  Study study{.name = "a/b \xff", .text = "# text\n", .search = {.starts = 3, .seed = UINT64_MAX}};
  study.parameters[Parameter::s] = {.min = 0.01, .max = 0.02, .start = 0.015, .per_sample = true};
  study.tests = {{.name = "../bar",
                  .experiment = testing::paper_bar(),
                  .points = {{0, 0.1}, {0, 0.2}},
                  .measured = {1, 2},
                  .noise = 0.1,
                  .notes = {"two\nlines", ""}},
                 {.name = "pull",
                  .experiment = {.kind = TestKind::uniaxial, .program = {{INFINITY, 1}}},
                  .held_out = true,
                  .warnings = {"careful"},
                  .condition = "hot"}};
  return {.run = {.study = study,
                  .solver = {.kind = SolverKind::arkimex, .nodes = 77},
                  .intervals = false,
                  .petsc_options = {"-ts_rtol", "1e-8"},
                  .result = Result{.cost = 2.5, .start_costs = {2.5, INFINITY}}},
          .ledger = parallel::Ledger({{"search", {{}, {1}, {2, 3}}, {{{4, 5}}, std::nullopt, parallel::Numbers{}}}})};
}

bool same(const Checkpoint& a, const Checkpoint& b) {
  const auto same_stage = [](const parallel::Stage& x, const parallel::Stage& y) {
    return x.name == y.name && x.inputs == y.inputs && x.outputs == y.outputs;
  };
  return a.run.study == b.run.study && a.run.solver == b.run.solver && a.run.intervals == b.run.intervals &&
         a.run.petsc_options == b.run.petsc_options && a.run.progress.finished == b.run.progress.finished &&
         a.revision == b.revision && encode_result(a.run.result.value()) == encode_result(b.run.result.value()) &&
         std::ranges::equal(a.ledger.stages(), b.ledger.stages(), same_stage);
}

TEST(Checkpoint, KeepsEverything) {
  const Checkpoint read = decode_checkpoint(encode_checkpoint(awkward_checkpoint()));
  EXPECT_TRUE(same(read, awkward_checkpoint()));
  EXPECT_EQ(read.run.progress.stage, "search");
  EXPECT_EQ(read.run.progress.saved_tasks, 2);
  EXPECT_EQ(read.run.progress.stage_tasks, 3);
}

TEST(Checkpoint, DamageIsNoticedOrHarmless) {
  const Checkpoint original = awkward_checkpoint();
  const std::string image = encode_checkpoint(original);
  std::mt19937_64 random(1);
  int noticed = 0;
  for (int trial = 0; trial < 150; ++trial) {
    std::string damaged = image;
    const std::size_t place = random() % image.size();
    if (trial % 3 == 0) damaged[place] = static_cast<char>(damaged[place] ^ (1 << random() % 8));
    if (trial % 3 == 1) std::fill_n(&damaged[place], std::min<std::size_t>(512, image.size() - place), '\0');
    if (trial % 3 == 2) damaged.resize(place);
    try {
      EXPECT_TRUE(same(decode_checkpoint(damaged), original)) << "trial " << trial;
    } catch (const Error&) {
      ++noticed;
    }
  }
  EXPECT_GT(noticed, 100);
}

TEST(Checkpoint, NoticesAFlippedBitInAValue) {
  const std::vector<double> values = {1.2345, 6.789};
  const File file = File::create();
  file.write("values", values, "1");
  std::string image = file.image();
  image.at(image.find(std::string_view(reinterpret_cast<const char*>(values.data()), sizeof(double)))) ^= 1;
  EXPECT_THROW(File::from_image(image).read("values"), Error);
}

}  // namespace
}  // namespace tdtfit::store
