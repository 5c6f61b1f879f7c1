#pragma once

#include <string>
#include <vector>

#include "input/remedy.hpp"
#include "input/table/table.hpp"

namespace tdtfit::input {

/// What a file leaves open. It is gathered, so that the user is asked for all of it at once.
class Questions {
 public:
  /// `doubt` is a sentence that starts in lower case, and `answers` are the keys that settle it.
  void ask(std::string doubt, const std::vector<Assignment>& answers);
  bool empty() const { return doubts_.empty(); }
  /// Throws InputError.
  void throw_if_any(const Table& table) const;

 private:
  std::vector<std::string> doubts_;
  std::vector<Assignment> answers_;
};

}  // namespace tdtfit::input
