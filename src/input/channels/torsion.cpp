#include "input/channels/torsion.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "input/table/heading.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using text::Dimension;

/// Converts a column that holds `what`, if its unit has this dimension. `factor` needs the specimen's size.
bool convert(Channel& channel, Dimension dimension, double factor, std::string_view what, Questions& questions) {
  const auto unit = text::find_unit(channel.unit, dimension);
  if (!unit) return false;
  if (!(factor > 0 && std::isfinite(factor))) {
    questions.ask(
        fmt::format("{} holds {}. To convert it, the specimen's size is needed.", channel.column.describe(), what),
        {{"radius", "\"SIZE mm\""}, {"length", "\"SIZE mm\""}});
  }
  channel.factor *= unit->factor * factor;
  channel.note =
      fmt::format("The {} is worked out from {}, read as {}.", name_of(channel.role), channel.column.describe(), what);
  return true;
}

/// A name with what its brackets hold, unless that is the unit: "2T/(πR³)".
const std::string& full_name(const Column& column) { return text::is_unit(column.unit) ? column.name : column.heading; }

/// Other normalisations differ from those that we convert by a factor, which only the user can give.
void ask_for_scale(const Channel& channel, std::string_view wanted, std::string_view examples, Questions& questions) {
  std::vector answers{channel.naming(), channel.assign("scale", "FACTOR")};
  if (channel.unit != channel.column.unit) answers.push_back(channel.assign("unit", text::in_quotes(channel.unit)));
  questions.ask(fmt::format("{} does not seem to be {}. Give the scale that makes it so, such as {}.",
                            channel.column.describe(), wanted, examples),
                answers);
}

/// The torque that a unit of shear stress stands for. A stress at the surface starts out as the elastic one.
double torque_per_stress(ShearStress derivation, const Experiment& experiment) {
  const double bore = experiment.inner_radius / experiment.radius;
  const double section = derivation == ShearStress::uniform ? (1 - std::pow(bore, 3)) / 3 : (1 - std::pow(bore, 4)) / 4;
  return 2 * std::numbers::pi * std::pow(experiment.radius, 3) * section;
}

void convert_torque(Channel& torque, const DataRequest& request, const Experiment& experiment, Form& form,
                    Questions& questions) {
  const ColumnHint& hint = request.response;
  const std::string& name = full_name(torque.column);
  const bool named_stress = meaning_of(name) == Meaning::stress || says(name, Qualifier::shear);
  if (torque.unit.empty() && (named_stress || meaning_of(name) == Meaning::normalised_torque)) {
    return questions.ask(
        fmt::format("{} has no unit. It could be {}.", torque.column.describe(), text::usual_units(Dimension::stress)),
        {torque.naming(), torque.assign("unit", "\"UNIT\"")});
  }
  if (!text::find_unit(torque.unit, Dimension::stress)) return apply_unit(torque, hint, questions);

  if (request.shear_stress) {
    convert(torque, Dimension::stress, torque_per_stress(*request.shear_stress, experiment), "a shear stress",
            questions);
    form.surface_stress = request.shear_stress == ShearStress::surface;
    if (!hint.scale && says(name, Qualifier::equivalent))
      ask_for_scale(torque, "a shear stress", "0.57735 for a von Mises stress", questions);
    return;
  }
  constexpr std::string_view normalised = "the normalised torque T/R³";
  convert(torque, Dimension::stress, std::pow(experiment.radius, 3), normalised, questions);
  if (hint.scale) return;
  if (named_stress) {
    questions.ask(
        fmt::format("{} is a stress, and the file does not say how it was derived from the torque: as "
                    "\"elastic\", 2T/(πR³); as \"uniform\", 3T/(2πR³); or as the real stress at the \"surface\", "
                    "after Nadai. For any other formula, give the torque the scale = FACTOR that makes it T/R³.",
                    torque.column.describe()),
        {{"shear_stress", "\"HOW\""}});
  } else if (is_other_normalisation(name)) {
    ask_for_scale(torque, normalised, "1.5708 for 2T/(πR³), or 8 for T/D³", questions);
  }
}

}  // namespace

void convert_twist(Channel& twist, const ColumnHint& hint, const Experiment& experiment, Questions& questions) {
  constexpr std::string_view surface_strain = "the shear strain at the surface";
  const double per_strain = experiment.length / experiment.radius;
  const bool named_strain = meaning_of(twist.column.name) == Meaning::strain;
  if (convert(twist, Dimension::twist_per_length, experiment.length, "the twist per length", questions)) return;
  const bool strain = (named_strain && convert(twist, Dimension::angle, per_strain, surface_strain, questions)) ||
                      ((named_strain || !twist.unit.empty()) &&
                       convert(twist, Dimension::strain, per_strain, surface_strain, questions));
  if (!strain) return apply_unit(twist, hint, questions);
  if (!hint.scale && is_other_strain(full_name(twist.column))) {
    ask_for_scale(twist, surface_strain,
                  "1.732 for a von Mises strain. A plastic strain needs its elastic part added first", questions);
  }
}

std::vector<Channel> torsion_channels(const Table& table, const DataRequest& request, const Experiment& experiment,
                                      Form& form, Questions& questions) {
  if (!request.load.names_a_column() && !request.response.names_a_column() && !request.shear_stress &&
      !request.response.scale && looks_uniaxial(table)) {
    questions.ask("the columns are those of a tension or compression test, and not a twist and a torque.",
                  {{"kind", "\"uniaxial\""}});
    return {};
  }
  auto twist = choose_column(table, Role::twist, request.load, likeliest_columns(table, Role::twist), questions);
  if (twist) convert_twist(*twist, request.load, experiment, questions);
  std::vector<Column> torques = likeliest_columns(table, Role::torque);
  if (torques.empty()) {
    torques = likeliest_columns(table, Role::stress);
    std::erase_if(torques, [](const Column& column) { return meaning_of(column.name) != Meaning::stress; });
  }
  if (twist) put_partner_first(torques, *twist);
  auto torque = choose_column(table, Role::torque, request.response, torques, questions);
  if (torque) convert_torque(*torque, request, experiment, form, questions);
  if (!questions.empty() && experiment.radius == 0 && torques.empty() && likeliest_columns(table, Role::twist).empty())
    questions.ask("if this is a test in tension or compression, state kind = \"uniaxial\" (--kind) instead.", {});
  return twist && torque ? std::vector{*twist, *torque} : std::vector<Channel>{};
}

}  // namespace tdtfit::input
