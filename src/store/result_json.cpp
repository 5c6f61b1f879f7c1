#include "store/result_json.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <stdexcept>
#include <type_traits>

#include "model/named_values.hpp"
#include "solver/solver.hpp"

namespace tdtfit::store {
namespace {

using Json = nlohmann::ordered_json;

constexpr int result_format = 1;

// Each struct lists its fields once, for writing and reading alike. `answer` fields go into result.json and the
// checkpoint, and `detail` fields into the checkpoint only. `inferred` fields follow from the others, and go into
// result.json only. The keys are a public format: add, but never rename.

template <class T, class Struct>
concept Is = std::is_same_v<std::remove_const_t<T>, Struct>;

void fields(auto& visit, Is<LoadPoint> auto& point) {
  visit.answer("segment", point.segment);
  visit.answer("load", point.load);
}

void fields(auto& visit, Is<Parameters> auto& parameters) {
  for (const ParameterInfo& info : parameter_table) visit.answer(info.name, parameters[info.id]);
}

void fields(auto& visit, Is<Estimate> auto& estimate) {
  visit.answer("value", estimate.value);
  visit.answer("status", estimate.status);
  visit.answer("lower", estimate.lower);
  visit.answer("upper", estimate.upper);
  visit.answer_if_any("note", estimate.note);
}

void fields(auto& visit, Is<ProfilePoint> auto& point) {
  visit.answer("value", point.value);
  visit.answer("rise", point.rise);
}

void fields(auto& visit, Is<Marginal> auto& marginal) {
  visit.answer("median", marginal.median);
  visit.answer("lower", marginal.lower);
  visit.answer("upper", marginal.upper);
  visit.answer("from_data", marginal.from_data);
}

void fields(auto& visit, Is<Prior> auto& prior) {
  visit.answer("median", prior.median);
  visit.answer("factor", prior.factor);
}

void fields(auto& visit, Is<ParameterResult> auto& parameter) {
  visit.answer("name", parameter.name);
  visit.answer("sample", parameter.sample);
  fields(visit, parameter.estimate);
  visit.answer("on_bound", parameter.on_bound);
  visit.answer("min", parameter.min);
  visit.answer("max", parameter.max);
  visit.answer_if_any("plausible", parameter.plausible);
  visit.answer_if_any("posterior", parameter.posterior);
  visit.answer_if_any("prior", parameter.prior);
  visit.answer_if_any("prior_carried", parameter.prior_carried);
  visit.detail("profile", parameter.profile);
}

void fields(auto& visit, Is<DerivedResult> auto& derived) {
  visit.answer("name", derived.name);
  visit.answer("test", derived.test);
  visit.answer_if_any("strain", derived.strain);
  visit.answer("strain_rate", derived.strain_rate);
  fields(visit, derived.estimate);
}

void fields(auto& visit, Is<NoiseEstimate> auto& noise) {
  visit.answer("constant", noise.constant);
  visit.answer("proportional", noise.proportional);
  visit.answer("correlation", noise.correlation);
  visit.answer("systematic", noise.systematic);
  visit.answer_if_any("misfit", noise.misfit);
}

void fields(auto& visit, Is<Curve> auto& curve) {
  visit.answer("points", curve.points);
  visit.answer("response", curve.response);
  visit.answer("lower", curve.lower);
  visit.answer("upper", curve.upper);
  visit.answer_if_any("plausible", curve.plausible);
  visit.answer_if_any("unsolved", curve.unsolved);
}

void fields(auto& visit, Is<Snapshot> auto& snapshot) {
  visit.answer("point", snapshot.point);
  visit.answer("radius", snapshot.fields.radius);
  visit.answer("tau", snapshot.fields.tau);
  visit.answer("tau_Y", snapshot.fields.tau_Y);
  visit.answer("tau_B", snapshot.fields.tau_B);
  visit.answer("beta", snapshot.fields.beta);
  visit.answer("rho", snapshot.fields.rho);
  visit.answer("rho_g", snapshot.fields.rho_g);
  visit.answer("chi", snapshot.fields.chi);
  visit.answer_if_any("temperature", snapshot.fields.temperature);
}

void fields(auto& visit, Is<PlausibleFit> auto& fit) {
  visit.answer("rms", fit.rms);
  visit.answer("strength", fit.strength);
  visit.answer("scaled_rms", fit.scaled_rms);
}

void fields(auto& visit, Is<PlausibleMisfit> auto& fit) {
  visit.answer("relative_rms", fit.relative_rms);
  visit.answer("best_relative_rms", fit.best_relative_rms);
}

void fields(auto& visit, Is<TestResult> auto& test) {
  visit.answer("name", test.name);
  visit.answer("sample", test.sample);
  visit.answer("condition", test.condition);
  visit.answer("temperature", test.temperature);
  visit.answer("points", test.points);
  visit.answer("rms", test.rms);
  visit.answer("held_out", test.held_out);
  visit.answer("noise", test.noise);
  visit.answer_if_any("quality", test.quality);
  visit.answer_if_any("plausible", test.plausible);
  visit.answer_if_any("from_plausible_set", test.from_plausible_set);
  visit.detail("parameters", test.parameters);
  visit.detail_if_any("terms", test.terms);
  visit.detail("model", test.model);
  visit.detail("curve", test.curve);
  visit.detail("snapshots", test.snapshots);
}

void fields(auto& visit, Is<Confirmation> auto& confirmation) {
  visit.answer("solver", confirmation.solver);
  visit.answer("nodes", confirmation.nodes);
  visit.answer("difference", confirmation.difference);
  visit.answer("polished", confirmation.polished);
}

void fields(auto& visit, Is<SpecimenScatter> auto& specimens) {
  visit.answer("scatter", specimens.scatter);
  visit.answer("lower", specimens.lower);
  visit.answer("upper", specimens.upper);
  visit.answer("stated", specimens.stated);
  visit.answer("from_data", specimens.from_data);
}

void fields(auto& visit, Is<Sampling> auto& sampling) {
  visit.answer("draws", sampling.draws);
  visit.answer("effective", sampling.effective);
  visit.answer("r_hat", sampling.r_hat);
  visit.answer("converged", sampling.converged);
}

void fields(auto& visit, Is<Draws> auto& draws) {
  visit.answer("chains", draws.chains);
  visit.answer("names", draws.names);
  visit.answer("values", draws.values);
  visit.answer("scale_names", draws.scale_names);
  visit.answer("log_scales", draws.log_scales);
}

void fields(auto& visit, Is<Doubt> auto& doubt) {
  visit.answer("cause", doubt.cause);
  visit.answer("tests", doubt.tests);
  visit.answer("text", doubt.text);
}

void fields(auto& visit, Is<Result> auto& result) {
  visit.answer("complete", result.complete);
  visit.answer("assessed", result.assessed);
  visit.answer("cost", result.cost);
  visit.answer_if_any("quality", result.quality);
  visit.answer_if_any("plausible_fit", result.plausible_fit);
  visit.answer_if_any("misfit", result.misfit);
  visit.answer("conclusion", result.conclusion);
  visit.answer("free_parameters", result.free_parameters);
  visit.answer("determined_combinations", result.determined_combinations);
  visit.answer("trade_offs", result.trade_offs);
  visit.answer("warnings", result.warnings);
  visit.inferred("doubts", result.doubts);
  visit.answer("solver", result.solver);
  visit.answer("starts", result.starts);
  visit.answer("starts_at_best", result.starts_at_best);
  visit.detail("start_costs", result.start_costs);
  visit.answer("confirmation", result.confirmation);
  visit.answer("tests", result.tests);
  visit.all_parameters("parameters", result);
  visit.answer("derived", result.derived);
  visit.answer_if_any("specimens", result.specimens);
  visit.answer_if_any("sampling", result.sampling);
  visit.detail_if_any("draws", result.draws);
}

template <class T>
concept Plain = std::is_arithmetic_v<T> || std::is_same_v<T, std::string> || std::is_same_v<T, Terms>;

class Writer {
 public:
  explicit Writer(bool with_details) : with_details_(with_details) {}

  template <class T>
  void answer(std::string_view key, const T& value) {
    object_[std::string(key)] = write(value);
  }
  template <class T>
  void answer_if_any(std::string_view key, const T& value) {
    if (value != T{}) answer(key, value);
  }
  template <class T>
  void detail(std::string_view key, const T& value) {
    if (with_details_) answer(key, value);
  }
  template <class T>
  void detail_if_any(std::string_view key, const T& value) {
    if (with_details_) answer_if_any(key, value);
  }
  void inferred(std::string_view key, const auto& value) {
    if (!with_details_) answer(key, value);
  }
  void all_parameters(std::string_view key, const Result& result) {
    Json& rows = object_[std::string(key)] = Json::array();
    for (const ParameterResult& row : result.all_parameters()) rows.push_back(write(row));
  }
  Json take() { return std::move(object_); }

 private:
  static Json write(Status status) { return name_of(status); }
  static Json write(Quality quality) { return name_of(quality); }
  static Json write(Doubt::Cause cause) { return name_of(cause); }
  static Json write(SolverKind kind) { return solver::name_of(kind); }
  template <class T>
  Json write(const std::optional<T>& value) const {
    return value ? write(*value) : Json();
  }
  template <class T>
  Json write(const std::vector<T>& values) const {
    Json array = Json::array();
    for (const T& value : values) array.push_back(write(value));
    return array;
  }
  template <class T>
  Json write(const T& value) const {
    if constexpr (Plain<T>) {
      return value;
    } else {
      Writer nested(with_details_);
      fields(nested, value);
      return nested.take();
    }
  }

  bool with_details_;
  Json object_ = Json::object();
};

class Reader {
 public:
  explicit Reader(const Json& object) : object_(object) {}

  template <class T>
  void answer(std::string_view key, T& value) const {
    const auto found = object_.find(std::string(key));
    if (found != object_.end() && !found->is_null()) read(*found, value);
  }
  void answer_if_any(std::string_view key, auto& value) const { answer(key, value); }
  void detail(std::string_view key, auto& value) const { answer(key, value); }
  void detail_if_any(std::string_view key, auto& value) const { answer(key, value); }
  void inferred(std::string_view /*key*/, auto& /*value*/) const {}
  void all_parameters(std::string_view key, Result& result) const {
    std::vector<ParameterResult> rows;
    answer(key, rows);
    for (ParameterResult& row : rows) {
      known(model::tdt_info().find(row.name), row.name);
      const std::optional<Parameter> of_paper = find_parameter(row.name);
      if (of_paper) row.parameter = *of_paper;
      (of_paper ? result.parameters : result.terms).push_back(std::move(row));
    }
  }

 private:
  template <class T>
  static T known(const std::optional<T>& value, const Json& name) {
    if (!value) throw std::runtime_error(fmt::format("the stored result has the unknown name {}", name.dump()));
    return *value;
  }
  static std::optional<Status> find_status(std::string_view name) {
    using enum Status;
    for (const Status status : {fixed, determined, lower_limit, upper_limit, undetermined}) {
      if (name_of(status) == name) return status;
    }
    return std::nullopt;
  }

  static std::optional<Quality> find_quality(std::string_view name) {
    for (const Quality quality : {Quality::good, Quality::fair, Quality::poor}) {
      if (name_of(quality) == name) return quality;
    }
    return std::nullopt;
  }

  static void read(const Json& json, Quality& quality) { quality = known(find_quality(json.get<std::string>()), json); }
  static void read(const Json& json, Status& status) { status = known(find_status(json.get<std::string>()), json); }
  static void read(const Json& json, SolverKind& kind) {
    kind = known(solver::find_solver_kind(json.get<std::string>()), json);
  }
  template <class T>
  static void read(const Json& json, std::optional<T>& value) {
    read(json, value.emplace());
  }
  template <class T>
  static void read(const Json& json, std::vector<T>& values) {
    for (const Json& item : json) read(item, values.emplace_back());
  }
  template <class T>
  static void read(const Json& json, T& value) {
    if constexpr (Plain<T>) {
      json.get_to(value);
    } else {
      const Reader nested(json);
      fields(nested, value);
    }
  }

  const Json& object_;
};

Json document(const Result& result, bool with_details) {
  Writer writer(with_details);
  writer.answer("format", result_format);
  fields(writer, result);
  return writer.take();
}

}  // namespace

std::string result_json(const Result& result) {
  return document(result, false).dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::vector<std::uint8_t> encode_result(const Result& result) { return Json::to_cbor(document(result, true)); }

Result decode_result(std::span<const std::uint8_t> bytes) {
  try {
    const Json json = Json::from_cbor(bytes.begin(), bytes.end());
    if (!json.is_object()) throw std::runtime_error("the stored result is damaged");
    const Reader reader(json);
    Result result;
    fields(reader, result);
    return result;
  } catch (const Json::exception& error) {
    throw std::runtime_error(fmt::format("the stored result is damaged: {}", error.what()));
  }
}

}  // namespace tdtfit::store
