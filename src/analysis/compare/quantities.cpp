#include "analysis/compare/quantities.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/distributions.hpp"
#include "model/loading/load_path.hpp"

namespace tdtfit::analysis {
namespace {

std::vector<ComparedQuantity> gather(const std::vector<Run>& runs) {
  std::vector<ComparedQuantity> quantities;
  const auto add = [&](std::string_view name, std::optional<double> strain, Entry entry) {
    auto found = std::ranges::find_if(quantities,
                                      [&](const ComparedQuantity& q) { return q.name == name && q.strain == strain; });
    if (found == quantities.end()) {
      // After the last of its name at a lower strain, so that the flow stresses stand together and in order.
      found = std::ranges::find_if(quantities, [&](const ComparedQuantity& q) { return q.name == name; });
      while (found != quantities.end() && found->name == name && found->strain < strain) ++found;
      found = quantities.insert(found, {std::string(name), strain});
    }
    found->entries.push_back(std::move(entry));
  };
  for (std::size_t run = 0; run < runs.size(); ++run) {
    for (const DerivedResult& one : runs[run].result->derived) add(one.name, one.strain, {run, one.test, one.estimate});
  }
  for (std::size_t run = 0; run < runs.size(); ++run) {
    for (const ParameterResult& one : runs[run].result->parameters) {
      add(one.name, std::nullopt, {run, one.sample.value_or(""), one.estimate});
    }
  }
  return quantities;
}

const Experiment& experiment_of(const std::vector<Run>& runs, const Entry& entry) {
  return std::ranges::find(runs[entry.run].study.tests, entry.part, &Test::name)->experiment;
}

/// The flow stress varies only with the logarithm of the rate, so a tenth more or less does not show.
bool same_conditions(const Experiment& a, const Experiment& b) {
  const auto rate = [](const Experiment& one) { return model::strain_per_load(one) * one.program.front().rate; };
  return a.kind == b.kind && std::abs(a.temperature / b.temperature - 1) < 0.005 &&
         std::abs(std::log(rate(a) / rate(b))) < 0.1;
}

/// The entries of two runs that stand for the same thing: the only ones, those of one name, or else tests at the same
/// conditions.
std::vector<std::pair<std::size_t, std::size_t>> counterparts(const std::vector<Run>& runs,
                                                              const ComparedQuantity& quantity,
                                                              const PairComparison& pair) {
  std::vector<std::size_t> left;
  std::vector<std::size_t> right;
  for (std::size_t i = 0; i < quantity.entries.size(); ++i) {
    if (quantity.entries[i].run == pair.a) left.push_back(i);
    if (quantity.entries[i].run == pair.b) right.push_back(i);
  }
  if (left.size() == 1 && right.size() == 1) return {{left[0], right[0]}};

  std::vector<std::pair<std::size_t, std::size_t>> matches;
  const auto match_where = [&](const auto& alike) {
    std::erase_if(left, [&](std::size_t a) {
      const auto b =
          std::ranges::find_if(right, [&](std::size_t i) { return alike(quantity.entries[a], quantity.entries[i]); });
      if (b == right.end()) return false;
      matches.emplace_back(a, *b);
      right.erase(b);
      return true;
    });
  };
  match_where([](const Entry& a, const Entry& b) { return a.part == b.part; });
  if (find_parameter(quantity.name)) return matches;
  match_where(
      [&](const Entry& a, const Entry& b) { return same_conditions(experiment_of(runs, a), experiment_of(runs, b)); });
  return matches;
}

/// Each end of the interval of b − a joins the two half-widths that face it, which keeps their asymmetry.
Difference difference_of(const Estimate& a, const Estimate& b, double freedom) {
  Difference difference{.value = b.value - a.value};
  const double below = std::hypot(b.value - *b.lower, *a.upper - a.value);
  const double above = std::hypot(*b.upper - b.value, a.value - *a.lower);
  difference.lower = difference.value - below;
  difference.upper = difference.value + above;
  const double t = student_quantile(freedom, 0.975) * difference.value / (difference.value > 0 ? below : above);
  difference.p_value = std::isfinite(t) ? fisher_tail(t * t, 1, freedom) : 1;
  return difference;
}

void add_differences(ComparedQuantity& quantity, const std::vector<Run>& runs, const PairComparison& pair) {
  for (const auto& [a, b] : counterparts(runs, quantity, pair)) {
    const Entry& first = quantity.entries[a];
    const Entry& second = quantity.entries[b];
    if (first.estimate.status != Status::determined || second.estimate.status != Status::determined) continue;
    Difference difference = difference_of(first.estimate, second.estimate, pair.one_set.slow_noise_freedom);
    difference.a = a;
    difference.b = b;
    difference.finding = pair.different() ? Finding::different : Finding::not_significant;
    if (find_parameter(quantity.name)) {
      if (fix_differently(runs[pair.a].study, runs[pair.b].study)) difference.finding = Finding::other_assumptions;
    } else if (experiment_of(runs, first).kind != experiment_of(runs, second).kind) {
      continue;  // A shear stress and a true stress are not the same quantity.
    } else if (!same_conditions(experiment_of(runs, first), experiment_of(runs, second))) {
      difference.finding = Finding::other_conditions;
    }
    quantity.differences.push_back(difference);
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

std::vector<ComparedQuantity> compare_quantities(const std::vector<Run>& runs,
                                                 const std::vector<PairComparison>& pairs) {
  std::vector<ComparedQuantity> quantities = gather(runs);
  for (ComparedQuantity& quantity : quantities) {
    for (const PairComparison& pair : pairs) add_differences(quantity, runs, pair);
  }
  correct_for_their_number(quantities);
  return quantities;
}

bool fix_differently(const Study& a, const Study& b) {
  return std::ranges::any_of(parameter_table.items, [&](const ParameterInfo& info) {
    const ParameterSetting& first = a.parameters[info.id];
    const ParameterSetting& second = b.parameters[info.id];
    return (first.fixed() || second.fixed()) && (first.min != second.min || first.max != second.max);
  });
}

std::vector<double> holm(const std::vector<double>& p_values) {
  std::vector<std::size_t> order(p_values.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return p_values[a] < p_values[b]; });
  std::vector<double> corrected(p_values.size());
  double highest = 0;
  for (std::size_t rank = 0; rank < order.size(); ++rank) {
    highest = std::max(highest, static_cast<double>(order.size() - rank) * p_values[order[rank]]);
    corrected[order[rank]] = std::min(highest, 1.0);
  }
  return corrected;
}

}  // namespace tdtfit::analysis
