#include "model/laws/tdt.hpp"

#include "model/laws/scalar.hpp"
#include "model/named_values.hpp"

namespace tdtfit::model {

const LawInfo& tdt_info() {
  static constexpr LawInfo info = info_of<TdtTable>();
  return info;
}

std::optional<Failure> check_feasible(const Experiment& experiment, std::span<const double> values,
                                      const LoadPath& path) {
  const Values all = tdt_info().completed(values);
  if (auto failure = tdt_info().check(all)) return failure;
  return Tdt::check(all, experiment, path);
}

}  // namespace tdtfit::model
