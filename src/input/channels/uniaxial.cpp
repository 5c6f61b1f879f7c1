#include "input/channels/uniaxial.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <compare>

#include "input/channels/previews.hpp"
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

/// What speaks for a column, the weightiest first.
struct Merit {
  bool alive = false;
  bool unit_understood = false;
  bool named = false;
  bool total_or_plastic_as_wanted = false;
  bool on_the_specimen = false;  ///< Not the travel of the crosshead, nor computed from it.
  bool needs_no_size = false;
  bool extensometer = false;
  bool not_crosshead = false;
  bool wanted_measure = false;
  bool no_other_measure = false;
  bool names_the_loading = false;
  auto operator<=>(const Merit&) const = default;
};

Merit merit_of(const Table& table, const Column& column, Role role, const DataRequest& request) {
  const bool own = role == Role::strain || role == Role::stress;
  const bool of_load = role == Role::strain || role == Role::extension;
  const std::optional<Measure> measure = named_measure(column, role);
  const bool crosshead = of_load && is_from_crosshead(table, column);
  const bool extensometer = of_load && says(column.heading, Qualifier::extensometer);
  return {
      .alive = !is_dead(column),
      .unit_understood = column.unit.empty() || text::is_unit(column.unit),
      .named = match_of(column, role) == Match::by_name,
      .total_or_plastic_as_wanted =
          says(column.heading, Qualifier::plastic) == (role == Role::strain && request.load.plastic.value_or(false)),
      .on_the_specimen = extensometer || (own && !crosshead),
      .needs_no_size = own,
      .extensometer = extensometer,
      .not_crosshead = !crosshead,
      .wanted_measure = measure == request.measure.value_or(Measure::true_values),
      .no_other_measure = !measure,
      .names_the_loading = says(column.heading, Qualifier::tension) || says(column.heading, Qualifier::compression)};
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

/// An extensometer may go by a name that we do not know, and the crosshead is then no safe choice.
bool ask_for_extensometer(const Table& table, const Column& chosen, Questions& questions) {
  const std::vector<Column> others = possible_extensometers(table, chosen);
  if (others.empty()) return false;
  const Channel offered{unit_for(others.front().unit, Role::strain) ? Role::strain : Role::extension, others.front()};
  questions.ask(fmt::format("{} seems to follow the crosshead. Name it if it is the best there is, but an "
                            "extensometer could be:{}",
                            chosen.describe(), list_columns(others)),
                {offered.naming()});
  return true;
}

/// `load` is the channel that a response goes with.
std::optional<Channel> choose_source(const Table& table, Sources sources, const ColumnHint& own_hint,
                                     const std::optional<ColumnHint>& raw_hint, const DataRequest& request,
                                     const std::optional<Channel>& load, Questions& questions) {
  const ColumnHint& hint = raw_hint ? *raw_hint : own_hint;
  const bool own_stated = own_hint.names_a_column() || own_hint.unit || own_hint.scale;
  auto [role, columns] = raw_hint     ? best_columns(table, {sources.raw}, request)
                         : own_stated ? best_columns(table, {sources.own}, request)
                                      : best_columns(table, {sources.own, sources.raw}, request);
  if (sources.own == Role::strain && !hint.names_a_column()) {
    if (columns.size() == 1 && ask_for_extensometer(table, columns.front(), questions)) return std::nullopt;
    put_stiffest_first(table, columns);
  } else if (load) {
    put_partner_first(columns, *load);
    if (columns.empty() && !own_stated && load->role == Role::extension) role = Role::force;
  }
  std::optional<Channel> channel = choose_column(table, role, hint, columns, questions);
  if (!channel) return std::nullopt;
  // The unit tells which of the two a column holds. With a scale, the study converts the column itself.
  if (!own_hint.scale && unit_for(channel->unit, sources.raw)) channel->role = sources.raw;
  if (!hint.scale && unit_for(channel->unit, sources.own)) channel->role = sources.own;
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

/// A name such as "Elongation" or "Flow stress" only implies a measure. It yields to the study's measure or scale.
std::optional<Measure> own_measure(const Channel& channel, const ColumnHint& hint, const DataRequest& request) {
  const std::string& heading = channel.column.heading;
  const bool outright = channel.role == Role::extension || channel.role == Role::force ||
                        (says(heading, Qualifier::true_value) && !says(heading, Qualifier::flow_curve)) ||
                        says(heading, Qualifier::engineering);
  return outright || !(request.measure || hint.scale) ? named_measure(channel.column, channel.role) : std::nullopt;
}

void settle_measures(const Table& table, Channel& strain, const Channel& stress, const DataRequest& request,
                     Form& form) {
  std::optional<Measure> of_load = own_measure(strain, request.load, request);
  std::optional<Measure> of_response = own_measure(stress, request.response, request);
  const bool load_differs = request.measure && strain.role == Role::strain && of_load && of_load != request.measure;
  const bool response_differs =
      request.measure && stress.role == Role::stress && of_response && of_response != request.measure;
  if (load_differs && response_differs) {
    strain.warning = "The headings name another measure than the study does. The stated measure is used.";
    of_load = of_response = request.measure;
  } else if ((load_differs && !of_response) || (response_differs && !of_load)) {
    strain.warning = fmt::format(
        "The heading of the {} names another measure than the study does. That column is read as its "
        "heading says, and only the other as stated.",
        load_differs ? "strain" : "stress");
  }
  // tdtfit's own tables hold true values. The strain beside a force is as the extensometer gave it.
  const bool own_table = strain.column.heading == "strain" && stress.column.heading == "stress_Pa" &&
                         std::ranges::count(table.columns, "segment", &Column::heading) > 0;
  const bool beside_force = stress.role == Role::force || meaning_of(stress.column.name) == Meaning::force;
  const bool bare_strain = !of_load && !beside_force && !says(strain.column.heading, Qualifier::plastic);
  form.measure_assumed = !request.measure && !own_table && (bare_strain || !of_response);
  const Measure otherwise = request.measure.value_or(of_load.value_or(of_response.value_or(Measure::true_values)));
  form.engineering_strain = of_load.value_or(otherwise) == Measure::engineering;
  form.engineering_stress = of_response.value_or(otherwise) == Measure::engineering;
  form.plastic = request.load.plastic.value_or(says(strain.column.heading, Qualifier::plastic));
}

/// A column's heading as a line. The Spanish "tensión" is a stress, and says nothing of its direction.
std::string words_on_loading(const Column& column) {
  std::string words = text::fold(column.heading);
  if (words.starts_with("tension") && match_of(column, Role::stress) == Match::by_unit)
    words.erase(0, words.find_first_of(" _(["));
  return words + "\n";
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
  auto strain = choose_source(table, of_strain, request.load, request.extension, request, std::nullopt, questions);
  auto stress = choose_source(table, of_stress, request.response, request.force, request, strain, questions);
  if (strain && strain->unit_assumed && strain->column.heading.empty()) {
    const std::string doubt = fmt::format(
        "{} has no heading, and could be a strain in \"1\" or \"%\", or an extension.", strain->column.describe());
    if (!questions.empty()) questions.ask(doubt, {strain->naming(), strain->assign("unit", "\"UNIT\"")});
    if (stress && stress->role == Role::force && request.specimen.length > 0)
      strain->warning = fmt::format("The strain is read as a plain ratio, but {} State its unit.", doubt);
  }
  if (!strain || !stress) return {};
  settle_measures(table, *strain, *stress, request, form);

  std::string headings;
  for (const Column& column : table.columns) headings += words_on_loading(column);
  form.loading = named_loading(words_on_loading(strain->column) + words_on_loading(stress->column));
  if (!form.loading) form.loading = loading_by_twin(table, stress->column);
  form.loading_from_afar = !form.loading;
  if (!form.loading) form.loading = named_loading(headings + table.preamble);
  form.names_extension = says(headings, Qualifier::extension);
  return {*strain, *stress};
}

}  // namespace tdtfit::input
