#include "store/result_json.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <stdexcept>

namespace tdtfit::store {
namespace {

Result example() {
  Result result{.complete = true, .cost = 0.1 + 0.2, .solver = SolverKind::bdf};
  result.start_costs = {0.3, std::numeric_limits<double>::infinity()};
  result.confirmation = Confirmation{.nodes = 1000, .difference = 3e-6};
  result.tests = {{.name = "bar \"\xff\"", .rms = std::nan(""), .parameters = paper_copper, .model = {1, 1e-300}}};
  result.tests[0].curve = {.points = {{1, 0.5}}, .response = {2}, .lower = {1}, .upper = {3}};
  result.tests[0].snapshots = {{.point = {1, 0.5}, .fields = {.chi = {0.2}}}};
  result.parameters = {{.parameter = Parameter::K,
                        .estimate = {.value = 379, .status = Status::lower_limit, .lower = 300, .note = "why"},
                        .profile = {{300, 1}},
                        .name = "K"}};
  result.terms = {{.estimate = {.value = 1e-3}, .name = "tau_a"}};
  result.tests[0].terms = {{"tau_a", 1e-3}};
  result.derived = {{.name = "flow_stress", .test = "bar", .strain = 0.1, .strain_rate = 1e-3}};
  return result;
}

TEST(ResultJson, TheCheckpointLosesNothing) {
  const Result result = example();
  const Result back = decode_result(encode_result(result));
  EXPECT_EQ(encode_result(back), encode_result(result));
  EXPECT_EQ(back.cost, result.cost);
  EXPECT_EQ(back.start_costs, result.start_costs);
  EXPECT_EQ(back.confirmation, result.confirmation);
  EXPECT_EQ(back.parameters, result.parameters);
  EXPECT_EQ(back.terms, result.terms);
  EXPECT_EQ(back.tests.at(0).terms, result.tests[0].terms);
  EXPECT_EQ(back.derived, result.derived);
  EXPECT_EQ(back.tests.at(0).name, result.tests[0].name);
  EXPECT_EQ(back.tests[0].curve, result.tests[0].curve);
  EXPECT_TRUE(std::isnan(back.tests[0].rms));
}

TEST(ResultJson, TheTextHasTheAnswerOnly) {
  const std::string text = result_json(example());
  for (const char* part : {R"("format": 1)", R"("status": "lower-limit")", R"("upper": null)", R"("sample": null)",
                           R"("rms": null)", R"("strain": 0.1)", "bar \\\"\uFFFD\\\""}) {
    EXPECT_NE(text.find(part), std::string::npos) << part;
  }
  for (const char* part : {"profile", "curve", "start_costs"}) EXPECT_EQ(text.find(part), std::string::npos) << part;
}

TEST(ResultJson, MissingAndUnknownFieldsAreToleratedButDamageIsNot) {
  // {"starts": 7, "new": 1}
  std::vector<std::uint8_t> bytes = {0xa2, 0x66, 's', 't', 'a', 'r', 't', 's', 7, 0x63, 'n', 'e', 'w', 1};
  EXPECT_EQ(decode_result(bytes).starts, 7);
  bytes.pop_back();
  EXPECT_THROW(decode_result(bytes), std::runtime_error);
}

}  // namespace
}  // namespace tdtfit::store
