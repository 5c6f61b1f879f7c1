#pragma once

#include <string>
#include <vector>

#include "store/hdf5.hpp"
#include "tdtfit/study.hpp"

// The group /study of a checkpoint. docs/runs.md describes it, and it is a public format: add, but never rename.

namespace tdtfit::store {

void write_study(const hdf5::Group& group, const Study& study);
Study read_study(const hdf5::Group& group);

/// A list is a group with the attribute `count`, whose members are named 1, 2 and so on.
template <class T>
void write_list(const hdf5::Group& parent, const std::string& name, const std::vector<T>& items, auto write_item) {
  const hdf5::Group list = parent.create_group(name);
  list.set_attribute("count", items.size());
  for (std::size_t i = 0; i < items.size(); ++i) write_item(list, std::to_string(i + 1), items[i]);
}

template <class T>
std::vector<T> read_list(const hdf5::Group& parent, const std::string& name, auto read_item) {
  const hdf5::Group list = parent.group(name);
  const std::uint64_t count = list.attribute("count");
  std::vector<T> items;
  for (std::uint64_t i = 1; i <= count; ++i) items.push_back(read_item(list, std::to_string(i)));
  return items;
}

void write_texts(const hdf5::Group& parent, const std::string& name, const std::vector<std::string>& texts);
std::vector<std::string> read_texts(const hdf5::Group& parent, const std::string& name);

}  // namespace tdtfit::store
