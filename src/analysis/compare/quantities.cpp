#include "analysis/compare/quantities.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/compare/statistic.hpp"
#include "analysis/derived/derived.hpp"
#include "problem/conditions.hpp"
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
  return a.kind == b.kind && problem::same_temperature(a.temperature, b.temperature) &&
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

/// A derived value describes one specimen, so the sample's is uncertain by their scatter too.
Contrast mean_of(const ComparedQuantity& quantity, const Subject& subject, const Indices& set) {
  // What is read off each curve has its own error. What is extrapolated by shared parameters has the same in all.
  const bool read_off = quantity.name == flow_stress || quantity.name == proof_stress;
  const auto count = static_cast<double>(set.size());
  Contrast mean;
  for (const std::size_t i : set) {
    const Estimate& estimate = quantity.entries[i].estimate;
    const double own = (estimate.upper.value() - estimate.lower.value()) / (2 * sampling::normal_95);
    mean.value += estimate.value / count;
    mean.known += own * own / (read_off ? count * count : count);
    if (!quantity.is_parameter) {
      mean.add_scatter(subject, (1 + shape_scatter * shape_scatter) * std::pow(estimate.value / count, 2));
    } else if (!subject.study.scatter) {
      // Its limits hold the scatter at one size. Any part of their width may grow with it, or none.
      mean.add_scatter(subject, std::pow(own / subject.scatter.value, 2));
    }
  }
  return mean;
}

/// One of a family of `count` differences, which Bonferroni's rule corrects for. Positive values are compared by
/// their logarithms.
Difference difference_of(const Contrast& a, const Contrast& b, const PairwiseTest& test,
                         const problem::ScatterPosterior& scatter, double count) {
  const bool positive = a.value > 0 && b.value > 0;
  const double of_a = positive ? std::pow(a.value, -2) : 1;
  const double of_b = positive ? std::pow(b.value, -2) : 1;
  const Contrast contrast{positive ? std::log(b.value / a.value) : b.value - a.value, of_a * a.known + of_b * b.known,
                          of_a * a.weight + of_b * b.weight};
  const double reach = test.reach(contrast, scatter, significance / count);
  const auto change = [&](double end) { return positive ? a.value * std::expm1(end) : end; };
  Difference difference{.value = b.value - a.value,
                        .lower = change(contrast.value - reach),
                        .upper = change(contrast.value + reach),
                        .p_value = std::min(count * test.p_value(contrast, scatter), 1.0)};
  difference.finding = difference.p_value < significance ? Finding::different : Finding::not_significant;
  if (positive) {
    difference.ratio = {"", b.value / a.value, std::exp(contrast.value - reach), std::exp(contrast.value + reach)};
  }
  return difference;
}

/// The sets of two runs that stand for the same thing: those at the same conditions, those of one sample's name for a
/// parameter, or else the only ones.
std::vector<std::pair<Indices, Indices>> counterparts(const ComparedQuantity& quantity,
                                                      const std::vector<Indices>& left,
                                                      const std::vector<Indices>& right) {
  const bool only = left.size() == 1 && right.size() == 1;
  std::vector<std::pair<Indices, Indices>> matches;
  for (const Indices& a : left) {
    for (const Indices& b : right) {
      const Entry& first = quantity.entries[a.front()];
      const Entry& second = quantity.entries[b.front()];
      const bool alike = quantity.is_parameter ? first.part == second.part : same_conditions(first, second);
      // A shear stress and a true stress are not the same quantity.
      if (first.kind == second.kind && (alike || only)) matches.emplace_back(a, b);
    }
  }
  return matches;
}

void add_differences(std::vector<ComparedQuantity>& quantities, const std::vector<Subject>& subjects, std::size_t left,
                     std::size_t right, const PairwiseTest& test) {
  std::vector<std::vector<std::pair<Indices, Indices>>> matches;
  std::size_t all = 0;
  for (const ComparedQuantity& quantity : quantities) {
    matches.push_back(counterparts(quantity, replicates_of(quantity, subjects[left], left),
                                   replicates_of(quantity, subjects[right], right)));
    all += matches.back().size();
  }
  const problem::ScatterPosterior scatter(spread_for(subjects, left, right));
  for (std::size_t i = 0; i < quantities.size(); ++i) {
    ComparedQuantity& quantity = quantities[i];
    // The flow stresses of one specimen rise and fall together, so only their conditions count as separate tests.
    const auto count = static_cast<double>(quantity.name == flow_stress ? matches[i].size() : all);
    for (const auto& [a, b] : matches[i]) {
      Difference& difference = quantity.differences.emplace_back(difference_of(
          mean_of(quantity, subjects[left], a), mean_of(quantity, subjects[right], b), test, scatter, count));
      difference.a = a;
      difference.b = b;
      if (difference.ratio) difference.ratio->name = quantity.name;
      if (quantity.is_parameter && fix_differently(subjects[left].study, subjects[right].study)) {
        difference.finding = Finding::other_assumptions;
      }
      if (!quantity.is_parameter && !same_conditions(quantity.entries[a.front()], quantity.entries[b.front()])) {
        difference.finding = Finding::other_conditions;
      }
    }
  }
}

}  // namespace

std::vector<ComparedQuantity> compare_quantities(const std::vector<Run>& runs, const std::vector<Subject>& subjects) {
  std::vector<ComparedQuantity> quantities = gather(runs);
  const PairwiseTest test(runs.size());
  for (std::size_t a = 0; a < runs.size(); ++a) {
    for (std::size_t b = a + 1; b < runs.size(); ++b) add_differences(quantities, subjects, a, b, test);
  }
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
