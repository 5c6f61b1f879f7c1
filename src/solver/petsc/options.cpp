#include "solver/petsc/options.hpp"

#include <utility>

namespace tdtfit::solver {
namespace {

std::vector<std::string>& stored_words() {
  static std::vector<std::string> words;
  return words;
}

}  // namespace

void set_petsc_options(std::vector<std::string> words) { stored_words() = std::move(words); }

const std::vector<std::string>& petsc_options() { return stored_words(); }

}  // namespace tdtfit::solver
