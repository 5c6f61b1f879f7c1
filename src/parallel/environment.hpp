#pragma once

#include <map>
#include <string>
#include <string_view>

namespace tdtfit::parallel {

/// When it ends, the environment of the process is again what it was when it began.
class TemporaryEnvironment {
 public:
  TemporaryEnvironment();
  TemporaryEnvironment(const TemporaryEnvironment&) = delete;
  TemporaryEnvironment& operator=(const TemporaryEnvironment&) = delete;
  ~TemporaryEnvironment();

  /// Unsets the variables whose names match.
  void hide(bool (*matches)(std::string_view name)) const;

 private:
  std::map<std::string, std::string> original_;
};

}  // namespace tdtfit::parallel
