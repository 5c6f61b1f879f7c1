#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/law_info.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::problem {

/// Which tests share one value of a parameter.
enum class Scope { study, sample, test };

/// How a fit treats one row of a law's table.
struct Setting {
  double min = 0;
  double max = 0;
  std::optional<double> start;
  Prior prior;  ///< The study's, or else the table's.
  Scope scope = Scope::study;
  bool off = false;  ///< An optional term that the study does not list. It is fixed at its neutral value.

  bool fixed() const { return min == max; }
};

/// One for each row of the law's table.
using Settings = std::vector<Setting>;

/// `Study::parameters` sets the paper's nine, and `Study::terms` any other row by its name. A row that the study does
/// not set is off if it is optional, and else free within its default bounds. Throws InputError for an unknown name.
Settings settings_of(const Study& study, const model::LawInfo& law);

/// One number that is fitted, and one axis of the unit box: value = min (max/min)^x.
struct Variable {
  std::size_t row = 0;  ///< Of the law's table.
  std::string_view name;
  std::string_view unit;
  Scope scope = Scope::study;
  std::optional<std::string> sample;  ///< Set unless the scope is the study.
  std::optional<std::size_t> test;    ///< Set if the scope is a test.
  double min = 0;
  double max = 0;
  Prior prior;
  std::optional<double> neutral;  ///< Of an optional term: the value that would switch it off.
  bool inert = false;             ///< No fitted test depends on it: k0 and k1, where all are uniaxial.

  bool applies_to(const Study& study, std::size_t index) const;
  double value_at(double x) const;  ///< Exactly the bound at 0 and 1.
  double place_of(double value) const;
  double log_range() const;
};

/// Those of the study in the order of the table, then those of each sample that has a fitted test, then those of each
/// fitted test.
std::vector<Variable> variables_of(const Study& study, const std::vector<std::size_t>& fitted_tests,
                                   const model::LawInfo& law, const Settings& settings);

}  // namespace tdtfit::problem
