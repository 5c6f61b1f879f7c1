#pragma once

#include <Eigen/Core>
#include <cstdint>

#include "search/sobol.hpp"

namespace tdtfit::sampling {

/// 95 % of a normal distribution lies within this many standard deviations of its mean.
inline constexpr double normal_95 = 1.959963984540054;

/// φ, Φ and Φ⁻¹ of the standard normal distribution.
double normal_density(double z);
double normal_probability(double z);
double normal_quantile(double probability);

/// Random numbers that depend on the seed alone. The standard library's distributions differ between its versions.
class Random {
 public:
  explicit Random(std::uint64_t seed) : seed_(seed) {}

  /// Strictly between 0 and 1.
  double uniform() { return (static_cast<double>(search::derive_seed(seed_, count_++) >> 12U) + 0.5) * 0x1p-52; }
  double normal() { return normal_quantile(uniform()); }
  Eigen::VectorXd normals(Eigen::Index count);
  /// An index, with a probability in proportion to its weight.
  Eigen::Index pick(const Eigen::VectorXd& weights);

 private:
  std::uint64_t seed_;
  std::uint64_t count_ = 0;
};

}  // namespace tdtfit::sampling
