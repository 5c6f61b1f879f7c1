#include "analysis/compare/quantities.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/compare/pairs.hpp"
#include "analysis/compare/statistic.hpp"
#include "analysis/derived/derived.hpp"
#include "analysis/distributions.hpp"
#include "sampling/normal.hpp"

namespace tdtfit::analysis {
namespace {

using Indices = std::vector<std::size_t>;

/// Machines seldom repeat a rate exactly. Within this factor, the flow stress of a cold metal changes by under 1 %.
constexpr double same_rate = 1.5;

std::vector<ComparedQuantity> gather(const std::vector<Run>& runs) {
  std::vector<ComparedQuantity> quantities;
  const auto add = [&](const ComparedQuantity& key, Entry entry) {
    const auto same_name = [&](const ComparedQuantity& other) { return other.name == key.name; };
    // After the last of its name at a lower strain, so that the flow stresses stand together and in order.
    auto found = std::ranges::find_if(quantities, same_name);
    while (found != quantities.end() && same_name(*found) && found->strain < key.strain) ++found;
    if (found == quantities.end() || !same_name(*found) || found->strain != key.strain) {
      found = quantities.insert(found, key);
    }
    found->entries.push_back(std::move(entry));
  };
  for (std::size_t run = 0; run < runs.size(); ++run) {
    for (const DerivedResult& one : runs[run].result.value().derived) {
      const Experiment& test = std::ranges::find(runs[run].study.tests, one.test, &Test::name)->experiment;
      add({one.name, one.strain}, {run, one.test, one.estimate, {}, test.temperature, one.strain_rate, test.kind});
    }
  }
  for (std::size_t run = 0; run < runs.size(); ++run) {
    for (const ParameterResult& one : runs[run].result.value().all_parameters()) {
      add({.name = one.name, .is_parameter = true}, {run, one.sample.value_or(""), one.estimate, one.posterior});
    }
  }
  return quantities;
}

bool same_conditions(const Entry& a, const Entry& b) {
  return a.kind == b.kind && same_temperature(a.temperature, b.temperature) &&
         std::abs(std::log(a.strain_rate / b.strain_rate)) < std::log(same_rate);
}

const Test& test_of(const Subject& subject, const Entry& entry) {
  return *std::ranges::find(subject.study.tests, entry.part, &Test::name);
}

/// The determined entries of one run, with those together that are replicates of each other.
std::vector<Indices> replicates_of(const ComparedQuantity& quantity, const Subject& subject, std::size_t run) {
  const bool one_material = std::ranges::all_of(
      subject.specimens, [&](const Specimen& specimen) { return specimen.mode == subject.specimens.front().mode; });
  std::vector<Indices> sets;
  for (std::size_t i = 0; i < quantity.entries.size(); ++i) {
    const Entry& entry = quantity.entries[i];
    if (entry.run != run || entry.estimate.status != Status::determined) continue;
    const auto set = std::ranges::find_if(sets, [&](const Indices& others) {
      const Entry& other = quantity.entries[others.front()];
      return !quantity.is_parameter && same_conditions(entry, other) &&
             (one_material || test_of(subject, entry).sample == test_of(subject, other).sample);
    });
    (set == sets.end() ? sets.emplace_back() : *set).push_back(i);
  }
  return sets;
}

struct Mean {
  double value = 0;
  double deviation = 0;
};

/// A derived value describes one specimen, so the sample's is uncertain by their scatter too.
Mean mean_of(const ComparedQuantity& quantity, const Subject& subject, const Indices& set) {
  // What is read off each curve has its own error. What is extrapolated by shared parameters has the same in all.
  const bool read_off = quantity.name == flow_stress || quantity.name == proof_stress;
  const auto count = static_cast<double>(set.size());
  double mean = 0;
  double variance = 0;
  for (const std::size_t i : set) {
    const Estimate& estimate = quantity.entries[i].estimate;
    const double own = (estimate.upper.value() - estimate.lower.value()) / (2 * sampling::normal_95);
    mean += estimate.value / count;
    variance += own * own / (read_off ? count * count : count);
    if (quantity.is_parameter) continue;
    const auto test = &test_of(subject, quantity.entries[i]) - subject.study.tests.data();
    variance += std::pow(subject.specimens[test].deviation * estimate.value / count, 2);
  }
  return {mean, std::sqrt(variance)};
}

Difference difference_of(const Mean& a, const Mean& b) {
  const double value = b.value - a.value;
  const double deviation = std::hypot(a.deviation, b.deviation);
  Difference difference{.value = value,
                        .lower = value - sampling::normal_95 * deviation,
                        .upper = value + sampling::normal_95 * deviation,
                        .p_value = chi_squared_tail(std::pow(value / deviation, 2), 1)};
  if (a.value > 0 && b.value > 0) {
    const LogRatio logarithm{std::log(b.value / a.value), std::hypot(a.deviation / a.value, b.deviation / b.value)};
    difference.ratio = ratio_of("", logarithm);
  }
  return difference;
}

/// The sets of two runs that stand for the same thing: those at the same conditions, those of one sample's name for a
/// parameter, or else the only ones.
std::vector<std::pair<Indices, Indices>> counterparts(const ComparedQuantity& quantity,
                                                      const std::vector<Indices>& left,
                                                      const std::vector<Indices>& right) {
  if (left.size() == 1 && right.size() == 1) return {{left[0], right[0]}};
  std::vector<std::pair<Indices, Indices>> matches;
  for (const Indices& a : left) {
    for (const Indices& b : right) {
      const Entry& first = quantity.entries[a.front()];
      const Entry& second = quantity.entries[b.front()];
      if (quantity.is_parameter ? first.part == second.part : same_conditions(first, second))
        matches.emplace_back(a, b);
    }
  }
  return matches;
}

void add_differences(ComparedQuantity& quantity, const std::vector<Subject>& subjects, const PairComparison& pair) {
  const Subject& left = subjects[pair.a];
  const Subject& right = subjects[pair.b];
  for (const auto& [a, b] :
       counterparts(quantity, replicates_of(quantity, left, pair.a), replicates_of(quantity, right, pair.b))) {
    const Entry& first = quantity.entries[a.front()];
    const Entry& second = quantity.entries[b.front()];
    if (first.kind != second.kind) continue;  // A shear stress and a true stress are not the same quantity.
    Difference difference = difference_of(mean_of(quantity, left, a), mean_of(quantity, right, b));
    difference.a = a;
    difference.b = b;
    if (difference.ratio) difference.ratio->name = quantity.name;
    difference.finding = pair.different() ? Finding::different : Finding::not_significant;
    if (quantity.is_parameter && fix_differently(left.study, right.study))
      difference.finding = Finding::other_assumptions;
    if (!quantity.is_parameter && !same_conditions(first, second)) difference.finding = Finding::other_conditions;
    quantity.differences.push_back(std::move(difference));
  }
}

void correct_for_their_number(std::vector<ComparedQuantity>& quantities) {
  std::vector<double> p_values;
  for (const ComparedQuantity& quantity : quantities) {
    for (const Difference& difference : quantity.differences) p_values.push_back(difference.p_value);
  }
  const std::vector<double> corrected = holm(p_values);
  auto next = corrected.begin();
  for (ComparedQuantity& quantity : quantities) {
    for (Difference& difference : quantity.differences) {
      difference.p_value = *next++;
      if (difference.finding == Finding::different && difference.p_value >= significance) {
        difference.finding = Finding::not_significant;
      }
    }
  }
}

}  // namespace

std::vector<ComparedQuantity> compare_quantities(const std::vector<Run>& runs, const std::vector<Subject>& subjects,
                                                 const std::vector<PairComparison>& pairs) {
  std::vector<ComparedQuantity> quantities = gather(runs);
  for (ComparedQuantity& quantity : quantities) {
    for (const PairComparison& pair : pairs) add_differences(quantity, subjects, pair);
  }
  correct_for_their_number(quantities);
  return quantities;
}

bool fix_differently(const Study& a, const Study& b) {
  const model::LawInfo& law = solver::tdt_law().info;
  const auto alike = [](const problem::Setting& first, const problem::Setting& second) {
    return (!first.fixed() && !second.fixed()) || (first.min == second.min && first.max == second.max);
  };
  return !std::ranges::equal(problem::settings_of(a, law), problem::settings_of(b, law), alike);
}

}  // namespace tdtfit::analysis
