#include "sampling/normal.hpp"

#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>

namespace tdtfit::sampling {

using std::numbers::inv_sqrtpi, std::numbers::sqrt2;

double normal_density(double z) { return inv_sqrtpi / sqrt2 * std::exp(-0.5 * z * z); }

double normal_probability(double z) { return 0.5 * std::erfc(-z / sqrt2); }

double normal_quantile(double probability) {
  // Long doubles are slow, and differ between kinds of node.
  using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return -sqrt2 * boost::math::erfc_inv(2 * probability, InDoubles());
}

Eigen::VectorXd Random::normals(Eigen::Index count) {
  Eigen::VectorXd values(count);
  for (double& value : values) value = normal();
  return values;
}

Eigen::Index Random::pick(const Eigen::VectorXd& weights) {
  double remaining = uniform() * weights.sum();
  Eigen::Index index = 0;
  while (index + 1 < weights.size() && (remaining -= weights[index]) > 0) ++index;
  return index;
}

}  // namespace tdtfit::sampling
