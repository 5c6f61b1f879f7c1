#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <vector>

#include "tdtfit/result.hpp"

namespace tdtfit::report {

/// Keys keep the order in which they are written.
using Json = nlohmann::ordered_json;

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

/// With the fields that it has in result.json.
inline Json doubt_json(const Doubt& doubt) {
  return {{"cause", name_of(doubt.cause)}, {"tests", doubt.tests}, {"text", doubt.text}};
}

inline Json doubts_json(const std::vector<Doubt>& doubts) {
  Json list = Json::array();
  for (const Doubt& doubt : doubts) list.push_back(doubt_json(doubt));
  return list;
}

}  // namespace tdtfit::report
