#include "store/hdf5.hpp"

#include <gtest/gtest.h>

namespace tdtfit::store::hdf5 {
namespace {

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

}  // namespace
}  // namespace tdtfit::store::hdf5
