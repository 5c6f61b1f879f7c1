#pragma once

#include <filesystem>

namespace tdtfit::testing {

inline std::filesystem::path source_folder() { return TDTFIT_SOURCE_DIR; }

/// Other people's measurements and NIST's problems lie beside the checkout. Tests skip where they are absent.
inline std::filesystem::path shared_folder() { return source_folder().parent_path() / "shared"; }

}  // namespace tdtfit::testing
