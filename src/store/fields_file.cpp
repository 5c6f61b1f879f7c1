#include "store/fields_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <string>

#include "solver/solver.hpp"
#include "store/files.hpp"
#include "store/hdf5.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::store {
namespace {

constexpr const char* format_attribute = "fields_format";

struct Field {
  const char* name;
  const char* unit;
  std::vector<double> RadialFields::*values;
};

constexpr std::array<Field, 8> stored_fields = {{{"tau", "Pa", &RadialFields::tau},
                                                 {"tau_Y", "Pa", &RadialFields::tau_Y},
                                                 {"tau_B", "Pa", &RadialFields::tau_B},
                                                 {"beta", "1", &RadialFields::beta},
                                                 {"rho", "1/m^2", &RadialFields::rho},
                                                 {"rho_g", "1/m^2", &RadialFields::rho_g},
                                                 {"chi", "1", &RadialFields::chi},
                                                 {"temperature", "K", &RadialFields::temperature}}};

bool holds_fields(const std::filesystem::path& file) {
  try {
    return hdf5::File::from_image(read_file(file)).attribute(format_attribute) > 0;
  } catch (const hdf5::Error&) {
    return false;
  }
}

void write_curve(const hdf5::Group& group, const Simulation& simulation) {
  std::vector<std::int64_t> segments;
  std::vector<double> loads;
  for (const LoadPoint& point : simulation.points) {
    segments.push_back(static_cast<std::int64_t>(point.segment) + 1);
    loads.push_back(point.load);
  }
  const bool torsion = simulation.experiment.kind == TestKind::torsion;
  group.write_integers("segment", segments);
  group.write(torsion ? "twist" : "strain", loads, torsion ? "rad" : "1");
  group.write(torsion ? "torque" : "stress", simulation.solution.response, torsion ? "N m" : "Pa");
}

void write_simulation(const hdf5::Group& group, const Simulation& simulation) {
  group.label("name", simulation.name);
  group.label("sample", simulation.sample);
  const hdf5::Group parameters = group.create_group("parameters");
  for (const ParameterInfo& info : parameter_table) {
    parameters.write_number(std::string(info.name), simulation.parameters[info.id],
                            info.unit.empty() ? "1" : std::string(info.unit));
  }
  for (const auto& [name, value] : simulation.terms) parameters.write_number(name, value, "1");
  write_curve(group, simulation);

  const std::vector<double>& radius = simulation.solution.fields.at(0).radius;
  group.write("radius", radius, "m");
  for (const Field& field : stored_fields) {
    std::vector<double> table;
    for (const RadialFields& row : simulation.solution.fields) {
      table.insert(table.end(), (row.*field.values).begin(), (row.*field.values).end());
    }
    group.write(field.name, table, field.unit, radius.size());
  }
}

}  // namespace

void check_fields_destination(const std::filesystem::path& file) {
  const std::filesystem::path folder = file.has_parent_path() ? file.parent_path() : ".";
  if (!file.has_filename() || !std::filesystem::is_directory(folder) || access(folder.c_str(), W_OK) != 0) {
    throw InputError(fmt::format("{}: cannot write there. Name a file in a folder that exists.", file.string()));
  }
  if (std::filesystem::exists(file) && !(std::filesystem::is_regular_file(file) && holds_fields(file))) {
    throw InputError(fmt::format("{}: this exists and is not a file of fields. Choose another name.", file.string()));
  }
}

void write_fields(const std::filesystem::path& file, std::span<const Simulation> simulations,
                  const SolverOptions& options) {
  const hdf5::File root = hdf5::File::create();
  root.set_attribute(format_attribute, 1);
  root.label("solver", std::string(solver::name_of(options.kind)));
  root.label("scheme", options.scheme == Scheme::paper ? "paper" : "graded");
  {
    const hdf5::Group tests = root.create_group("tests");
    for (std::size_t i = 0; i < simulations.size(); ++i)
      write_simulation(tests.create_group(std::to_string(i)), simulations[i]);
  }
  root.save(file);
}

}  // namespace tdtfit::store
