#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "tdtfit/study.hpp"

namespace tdtfit::problem {

/// Tests whose geometry, temperature and load program agree within what a laboratory can hold, or that the study gives
/// one `condition`.
struct Condition {
  std::string name;                ///< The stated one, or else such as "300 °C, 10.6/s". No two are the same.
  std::vector<std::size_t> tests;  ///< Ascending indices in the study.
};

/// Each test is in exactly one. They are in the order of their first tests.
std::vector<Condition> conditions_of(const Study& study);

/// Whether two experiments are as alike as the replicates of one condition.
bool same_condition(const Experiment& a, const Experiment& b);
bool same_temperature(double a, double b);

}  // namespace tdtfit::problem
