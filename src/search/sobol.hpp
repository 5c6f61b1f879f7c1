#pragma once

#include <Eigen/Core>
#include <cstdint>

namespace tdtfit::search {

/// A point of the Sobol sequence in the unit box, with Owen's scrambling. Each seed gives another sequence.
Eigen::VectorXd sobol_point(int dimension, std::uint64_t seed, std::uint64_t index);

/// Random bits that depend on nothing but the two arguments.
std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t index);

}  // namespace tdtfit::search
