// The derivatives that the product's law writes out.

#include "model/named_values.hpp"
#include "support/law_derivatives.hpp"
#include "support/specimens.hpp"

namespace tdtfit::solver::HWY_NAMESPACE {

#include "model/laws/tdt.inc"

namespace {

TEST(Law, DerivativesMatchDifferences) {
  for (const Terms& terms : {Terms{}, Terms{{"tau_a", 1e-5}, {"mu_slope", 0.5}}}) {
    const model::Values values = model::values_of(paper_copper, terms);
    const double gap = 2 * values[TdtTable::Row::tau_a] / (paper_copper[Parameter::s] * 0.01);
    // Flow with the loading, flow against it, and a metal so hot that both count.
    for (const auto& [temperature, u] : {std::pair{298.0, 1.25}, {298.0, -1.25 - gap}, {950.0, -0.02}}) {
      Experiment test = testing::adiabatic(testing::paper_bar());
      test.temperature = temperature;
      DerivativeCheck<Tdt<false>>::at(values, test, 1e-3, {u, 0.01, 0.19});
      DerivativeCheck<Tdt<true>>::at(values, test, 1e-3, {u, 0.01, 0.19, 1.05});
    }
  }
}

TEST(Law, ExpAndLogOnLanesAreAccurate) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const double x = testing::log_uniform(random, 1e-6, 700) * (trial % 2 == 0 ? 1 : -1);
    const double y = std::exp(x * 0.98);
    EXPECT_NEAR(first(exp(Lanes(x))) / std::exp(x), 1, 1e-14) << x;
    EXPECT_NEAR(first(log(Lanes(y))) / std::log(y), 1, 1e-14) << y;
    EXPECT_NEAR(first(log1p(Lanes(y))) / std::log1p(y), 1, 1e-14) << y;
  }
}

}  // namespace
}  // namespace tdtfit::solver::HWY_NAMESPACE
