#pragma once

#include "support/paths.hpp"
#include "tdtfit/study.hpp"

namespace tdtfit::testing {

/// A fitted and a held-out bar, with two parameters free.
inline Study small_study() {
  static const Study study = load_study(source_folder() / "tests/fixtures/format-1/study.toml");
  return study;
}

}  // namespace tdtfit::testing
