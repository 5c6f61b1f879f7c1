#pragma once

#include <string>
#include <vector>

namespace tdtfit {

/// What a result was computed with, for a paper's methods or a bug report.
struct Version {
  struct Library {
    std::string name;
    std::string version;
  };

  std::string number;  ///< Such as "0.1.0".
  std::string commit;  ///< Ends in "-dirty" if files were changed. "unknown" if built without git.
  std::string compiler;
  std::string simd_target;  ///< The instruction set that the fast solver uses on this processor.
  std::vector<Library> libraries;
};

Version version();

}  // namespace tdtfit
