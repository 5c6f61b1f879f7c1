#include "search/sobol.hpp"

#include <boost/random/sobol.hpp>
#include <cmath>

namespace tdtfit::search {
namespace {

constexpr int digits = 32;

/// The finaliser of SplitMix64.
std::uint64_t mix(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31U);
}

/// Flips each binary digit by a coin that depends on the digits before it, which keeps the points evenly spread.
double scramble(std::uint64_t bits, std::uint64_t seed) {
  std::uint64_t before = 1;
  std::uint64_t scrambled = 0;
  for (int digit = 0; digit < digits; ++digit, bits <<= 1U) {
    const std::uint64_t bit = bits >> 63U;
    scrambled = 2 * scrambled + (bit ^ (derive_seed(seed, before) & 1U));
    before = 2 * before + bit;
  }
  return std::ldexp(static_cast<double>(scrambled) + 0.5, -digits);
}

}  // namespace

std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t index) {
  return mix(mix(seed) + (index + 1) * 0x9e3779b97f4a7c15U);
}

Eigen::VectorXd sobol_point(int dimension, std::uint64_t seed, std::uint64_t index) {
  Eigen::VectorXd point(dimension);
  if (dimension == 0) return point;
  // Boost leaves out the origin, without which the first 2^k points are not balanced.
  boost::random::sobol sequence(dimension);
  if (index > 0) sequence.seed(index - 1);
  for (int i = 0; i < dimension; ++i) point[i] = scramble(index > 0 ? sequence() : 0, derive_seed(seed, i));
  return point;
}

}  // namespace tdtfit::search
