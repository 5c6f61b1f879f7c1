#include "input/channels/uniaxial.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "input/table/heading.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// A quantity, and what the machine measures for it.
struct Sources {
  Role own;
  Role raw;
};

constexpr Sources of_strain{Role::strain, Role::extension};
constexpr Sources of_stress{Role::stress, Role::force};

std::optional<Measure> named_measure(const Column& column, Role role) {
  if (role == Role::extension || role == Role::force) return Measure::engineering;
  if (says(column.heading, Qualifier::true_value)) return Measure::true_values;
  const Meaning meaning = meaning_of(column.name);
  if (says(column.heading, Qualifier::engineering) || meaning == Meaning::extension || meaning == Meaning::force)
    return Measure::engineering;
  return std::nullopt;
}

/// The least-squares factor from one column to another in the rows of their previews.
struct Proportion {
  double factor = 0;
  double misfit = 1;  ///< Relative.
};

Proportion proportion(const Column& from, const Column& to) {
  double xx = 0;
  double xy = 0;
  double yy = 0;
  for (std::size_t i = 0; i < from.preview.size(); ++i) {
    if (std::isnan(from.preview[i] + to.preview[i])) continue;
    xx += from.preview[i] * from.preview[i];
    xy += from.preview[i] * to.preview[i];
    yy += to.preview[i] * to.preview[i];
  }
  return xx * yy > 0 ? Proportion{xy / xx, std::sqrt(std::max(0.0, 1 - xy * xy / (xx * yy)))} : Proportion{};
}

/// A channel that is not connected logs one value.
bool is_dead(const Column& column) {
  const auto first = std::ranges::find_if(column.preview, [](double value) { return !std::isnan(value); });
  return std::all_of(first, column.preview.end(), [&](double value) { return value == *first || std::isnan(value); });
}

bool is_from_crosshead(const Table& table, const Column& column, Role role) {
  if (says(column.heading, Qualifier::extensometer)) return false;
  if (says(column.heading, Qualifier::crosshead)) return true;
  if (role != Role::strain) return false;
  // A strain that the machine computed from its travel follows that to the rounding of the file.
  constexpr double rounding = 2e-3;
  return std::ranges::any_of(table.columns,
                             [&](const Column& travel) {
                               return match_of(travel, Role::extension) == Match::by_name &&
                                      !says(travel.heading, Qualifier::extensometer) &&
                                      proportion(travel, column).misfit < rounding;
                             }) ||
         (meaning_of(column.name) == Meaning::strain && says(column.heading, Qualifier::extension));
}

/// What speaks for a column, the weightiest first.
using Merit = std::array<int, 9>;

Merit merit_of(const Table& table, const Column& column, Role role, const DataRequest& request) {
  const auto one_if = [](bool holds) { return holds ? 1 : 0; };
  const bool own = role == Role::strain || role == Role::stress;
  const bool of_load = role == Role::strain || role == Role::extension;
  const std::optional<Measure> measure = named_measure(column, role);
  const bool crosshead = of_load && is_from_crosshead(table, column, role);
  const bool extensometer = of_load && says(column.heading, Qualifier::extensometer);
  return {one_if(!is_dead(column)),
          one_if(column.unit.empty() || text::is_unit(column.unit)),
          one_if(match_of(column, role) == Match::by_name),
          one_if(says(column.heading, Qualifier::plastic) ==
                 (role == Role::strain && request.load.plastic.value_or(false))),
          one_if(extensometer || (own && !crosshead)),
          one_if(own),
          one_if(!crosshead) + one_if(extensometer),
          !measure ? 1 : 2 * one_if(measure == request.measure.value_or(Measure::true_values)),
          one_if(says(column.heading, Qualifier::tension) || says(column.heading, Qualifier::compression))};
}

/// The role that the best columns play, and those columns.
std::pair<Role, std::vector<Column>> best_columns(const Table& table, std::initializer_list<Role> roles,
                                                  const DataRequest& request) {
  std::pair<Role, std::vector<Column>> found{*roles.begin(), {}};
  Merit best{};
  for (const Role role : roles) {
    for (const Column& column : table.columns) {
      if (match_of(column, role) < Match::by_unit) continue;
      const Merit merit = merit_of(table, column, role, request);
      if (merit > best) found = {role, {}};
      if (merit >= best) found.second.push_back(column);
      best = std::max(best, merit);
    }
  }
  if (found.second.empty()) found.second = likeliest_columns(table, found.first);
  return found;
}

/// The same stress in the other measure. They differ by the factor 1 + e, and any two units by more.
const Column* find_twin(const Table& table, const Column& stress) {
  constexpr double largest_stretch = 2.5;
  const auto twin = std::ranges::find_if(table.columns, [&](const Column& other) {
    if (other.index == stress.index || match_of(other, Role::stress) != Match::by_name) return false;
    return std::abs(std::log(std::abs(proportion(other, stress).factor))) < std::log(largest_stretch) &&
           named_measure(other, Role::stress) != named_measure(stress, Role::stress);
  });
  return twin == table.columns.end() ? nullptr : &*twin;
}

/// Divides an extension by the gauge length, and a force by the cross-section.
void divide_by_size(Channel& channel, const UniaxialSpecimen& specimen, Questions& questions) {
  const bool force = channel.role == Role::force;
  const double size = force ? specimen.area : specimen.length;
  const std::string column = channel.column.describe();
  if (size > 0) {
    channel.factor /= size;
    channel.note = force ? fmt::format("The stress is worked out from {}, over {:.5g} mm².", column, size * 1e6)
                         : fmt::format("The strain is worked out from {}, over {:.5g} mm.", column, size * 1e3);
  } else if (force) {
    questions.ask(fmt::format("{} is a force. To make it a stress, give the specimen's diameter, its width and "
                              "thickness, or its area.",
                              column),
                  {{"diameter", "\"SIZE mm\""}});
  } else {
    questions.ask(
        fmt::format("{} is an extension. To make it a strain, give the length that it was measured over.", column),
        {{"length", "\"SIZE mm\""}});
  }
}

std::optional<Channel> choose_source(const Table& table, Sources sources, const ColumnHint& own_hint,
                                     const std::optional<ColumnHint>& raw_hint, const DataRequest& request,
                                     Questions& questions) {
  const ColumnHint& hint = raw_hint ? *raw_hint : own_hint;
  const bool own_stated = own_hint.names_a_column() || own_hint.unit || own_hint.scale;
  const auto [role, columns] = raw_hint     ? best_columns(table, {sources.raw}, request)
                               : own_stated ? best_columns(table, {sources.own}, request)
                                            : best_columns(table, {sources.own, sources.raw}, request);
  std::optional<Channel> channel = choose_column(table, role, hint, columns, questions);
  if (!channel) return std::nullopt;
  if (unit_for(channel->unit, sources.raw)) channel->role = sources.raw;
  const Column* twin =
      channel->role == Role::stress && channel->unit_assumed ? find_twin(table, channel->column) : nullptr;
  if (twin != nullptr && !twin->unit.empty()) {
    channel->unit = twin->unit;
    channel->note =
        fmt::format("The stress has no unit. It is read in that of {}, whose values it shares.", twin->describe());
  }
  apply_unit(*channel, hint, questions);
  if (channel->role == sources.raw) divide_by_size(*channel, request.specimen, questions);
  return channel;
}

void settle_measures(const Table& table, Channel& strain, const Channel& stress, const DataRequest& request,
                     Form& form) {
  std::optional<Measure> of_load = named_measure(strain.column, strain.role);
  std::optional<Measure> of_response = named_measure(stress.column, stress.role);
  if (request.measure && of_load && of_load == of_response && of_load != request.measure &&
      strain.role == Role::strain && stress.role == Role::stress) {
    strain.warning = "The headings name another measure than the study does. The stated measure is used.";
    of_load = of_response = request.measure;
  }
  // The tables that tdtfit itself prints number their segments. The strain beside a force is as the extensometer gave
  // it.
  const bool own_table = std::ranges::count(table.columns, "segment", &Column::heading) > 0;
  const bool beside_force = stress.role == Role::force || meaning_of(stress.column.name) == Meaning::force;
  const bool bare_strain = !of_load && !beside_force && !says(strain.column.heading, Qualifier::plastic);
  form.measure_assumed = !request.measure && !own_table && (bare_strain || !of_response);
  const Measure otherwise = request.measure.value_or(of_load.value_or(of_response.value_or(Measure::true_values)));
  form.engineering_strain = of_load.value_or(otherwise) == Measure::engineering;
  form.engineering_stress = of_response.value_or(otherwise) == Measure::engineering;
  form.plastic = request.load.plastic.value_or(says(strain.column.heading, Qualifier::plastic));
}

std::optional<Loading> named_loading(std::string_view text) {
  const bool tension = says(text, Qualifier::tension);
  if (tension == says(text, Qualifier::compression)) return std::nullopt;
  return tension ? Loading::tension : Loading::compression;
}

/// A true stress lies above the engineering one in tension, and below it in compression.
std::optional<Loading> loading_by_twin(const Table& table, const Column& stress) {
  constexpr double least_stretch = 1e-3;  // Above the rounding of most files.
  const Column* twin = find_twin(table, stress);
  if (twin == nullptr) return std::nullopt;
  const bool is_true = named_measure(stress, Role::stress) == Measure::true_values;
  if (!is_true && named_measure(*twin, Role::stress) != Measure::true_values) return std::nullopt;
  const double stretch = std::log(std::abs(proportion(*twin, stress).factor)) * (is_true ? 1 : -1);
  if (std::abs(stretch) < least_stretch) return std::nullopt;
  return stretch > 0 ? Loading::tension : Loading::compression;
}

}  // namespace

std::vector<Channel> uniaxial_channels(const Table& table, const DataRequest& request, Form& form,
                                       Questions& questions) {
  auto strain = choose_source(table, of_strain, request.load, request.extension, request, questions);
  auto stress = choose_source(table, of_stress, request.response, request.force, request, questions);
  if (!strain || !stress) return {};
  settle_measures(table, *strain, *stress, request, form);

  std::string headings;
  for (const Column& column : table.columns) headings += column.heading + "\n";
  form.loading = named_loading(strain->column.heading + "\n" + stress->column.heading);
  if (!form.loading) form.loading = loading_by_twin(table, stress->column);
  if (!form.loading) form.loading = named_loading(headings + table.preamble);
  form.names_extension = says(headings, Qualifier::extension);
  return {*strain, *stress};
}

}  // namespace tdtfit::input
