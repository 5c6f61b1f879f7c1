#include "model/laws/tdt.hpp"

#include "model/laws/scalar.hpp"
#include "model/named_values.hpp"

namespace tdtfit::model {

const LawInfo& tdt_info() {
  static constexpr LawInfo info = info_of<TdtTable>();
  return info;
}

double modulus_factor(const Experiment& experiment, std::span<const double> values) {
  return TdtTable::modulus<double>(tdt_info().completed(values), experiment);
}

std::optional<Failure> check_feasible(const Experiment& experiment, std::span<const double> values,
                                      const LoadPath& path) {
  const Values all = tdt_info().completed(values);
  if (auto failure = tdt_info().check(all)) return failure;
  return TdtTable::check(all, experiment, path);
}

}  // namespace tdtfit::model
