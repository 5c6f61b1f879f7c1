#pragma once

#include <nlohmann/json.hpp>
#include <optional>

namespace tdtfit::report {

/// Keys keep the order in which they are written.
using Json = nlohmann::ordered_json;

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

}  // namespace tdtfit::report
