// The derivatives that the product's law writes out.

#include "model/named_values.hpp"
#include "support/law_derivatives.hpp"
#include "support/specimens.hpp"

namespace tdtfit::solver::HWY_NAMESPACE {

#include "model/laws/tdt.inc"

namespace {

TEST(Law, DerivativesMatchDifferences) {
  const model::Values values = model::values_of(paper_copper);
  Experiment test = testing::paper_bar();
  DerivativeCheck<Tdt>::at(values, test, 1, 1e-3, {1.21, 0.02, 0.19});
  DerivativeCheck<Tdt>::at(values, test, 1, 1e-3, {-1.2, 0.1, 0.23});
  // So hot that f(−τ) counts.
  test.temperature = 950;
  DerivativeCheck<Tdt>::at(values, test, -1, 1e-3, {0.02, 0.01, 0.18});
}

}  // namespace
}  // namespace tdtfit::solver::HWY_NAMESPACE
