#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <initializer_list>
#include <random>
#include <string>

#include "support/specimens.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::testing {

struct Random {
  std::mt19937_64 engine;

  double between(double low, double high) { return low + (high - low) * std::generate_canonical<double, 53>(engine); }
  double log_between(double low, double high) { return log_uniform(engine, low, high); }
  std::size_t below(std::size_t count) { return engine() % count; }
  bool coin() { return below(2) == 0; }
  double normal() { return std::normal_distribution<double>()(engine); }
  template <class T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }
};

/// Checks a property for the seeds from 1. TDTFIT_PROPERTY_SCALE multiplies their number, for a longer search,
/// and TDTFIT_PROPERTY_SKIP passes over so many, for fresh ones.
template <class Property>
void for_seeds(int count, Property property) {
  const char* scale = std::getenv("TDTFIT_PROPERTY_SCALE");
  const char* skip = std::getenv("TDTFIT_PROPERTY_SKIP");
  const int first = 1 + (skip == nullptr ? 0 : std::stoi(skip));
  for (int seed = first; seed < first + count * (scale == nullptr ? 1 : std::stoi(scale)); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random{std::mt19937_64(static_cast<std::uint64_t>(seed))};
    try {
      property(random);
    } catch (const InputError& error) {
      ADD_FAILURE() << error.what();
    }
  }
}

}  // namespace tdtfit::testing
