#pragma once

#include <algorithm>
#include <fstream>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/paths.hpp"
#include "tdtfit/experiment.hpp"

namespace tdtfit::testing {

using Columns = std::map<std::string, std::vector<double>>;

/// The columns of tests/reference/NAME.csv, by their headers.
inline Columns read_reference(const std::string& name) {
  std::ifstream file(source_folder() / "tests/reference" / (name + ".csv"));
  std::string line;
  if (!std::getline(file, line)) throw std::runtime_error("there is no reference table " + name);
  std::vector<std::string> headers;
  std::istringstream first(line);
  for (std::string header; std::getline(first, header, ',');) headers.push_back(header);

  Columns columns;
  while (std::getline(file, line)) {
    std::replace(line.begin(), line.end(), ',', ' ');
    std::istringstream row(line);
    for (const std::string& header : headers) row >> columns[header].emplace_back();
  }
  return columns;
}

inline std::vector<LoadPoint> reference_points(const Columns& columns) {
  std::vector<LoadPoint> points;
  if (columns.contains("strain")) {
    for (const double strain : columns.at("strain")) points.push_back({0, strain});
    return points;
  }
  for (const double twist : columns.at("twist_deg")) {
    const double segment = columns.contains("segment") ? columns.at("segment")[points.size()] : 1;
    points.push_back({static_cast<std::size_t>(segment) - 1, twist * degree});
  }
  return points;
}

}  // namespace tdtfit::testing
