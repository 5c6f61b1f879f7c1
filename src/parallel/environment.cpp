#include "parallel/environment.hpp"

#include <unistd.h>

#include <cstdlib>

namespace tdtfit::parallel {
namespace {

std::map<std::string, std::string> variables() {
  std::map<std::string, std::string> found;
  for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    const std::size_t sign = text.find('=');
    if (sign != std::string_view::npos) found.emplace(text.substr(0, sign), text.substr(sign + 1));
  }
  return found;
}

}  // namespace

TemporaryEnvironment::TemporaryEnvironment() : original_(variables()) {}

TemporaryEnvironment::~TemporaryEnvironment() {
  for (const auto& [name, value] : variables()) {
    if (!original_.contains(name)) ::unsetenv(name.c_str());
  }
  for (const auto& [name, value] : original_) {
    const char* present = std::getenv(name.c_str());
    if (present == nullptr || present != value) ::setenv(name.c_str(), value.c_str(), 1);
  }
}

void TemporaryEnvironment::hide(bool (*matches)(std::string_view name)) const {
  for (const auto& [name, value] : original_) {
    if (matches(name)) ::unsetenv(name.c_str());
  }
}

}  // namespace tdtfit::parallel
