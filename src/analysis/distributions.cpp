#include "analysis/distributions.hpp"

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/fisher_f.hpp>
#include <cmath>

namespace tdtfit::analysis {
namespace {

/// Long doubles are slow, and differ between kinds of node.
using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

template <class Distribution>
double tail(const Distribution& distribution, double value) {
  if (!(value > 0)) return 1;
  return std::isinf(value) ? 0 : cdf(complement(distribution, value));
}

}  // namespace

double chi_squared_tail(double value, double degrees_of_freedom) {
  return tail(boost::math::chi_squared_distribution<double, InDoubles>(degrees_of_freedom), value);
}

double fisher_tail(double value, double numerator_freedom, double denominator_freedom) {
  return tail(boost::math::fisher_f_distribution<double, InDoubles>(numerator_freedom, denominator_freedom), value);
}

}  // namespace tdtfit::analysis
