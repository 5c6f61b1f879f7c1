#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "parallel/ledger.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit::store {

/// Rises when an older version could misread a checkpoint. Additions that it may ignore leave it as it is.
inline constexpr std::uint64_t checkpoint_format = 2;

/// Rises whenever a task would give other bits for the same input, so that saved tasks are not mixed with new ones.
inline constexpr std::uint64_t algorithm_revision = 4;

/// Of tdtfit, as a job puts it into `Run::version`.
std::string this_version();

/// All that a run knows.
struct Checkpoint {
  Run run;  ///< Of all but a fit, only the progress and the version.
  parallel::Ledger ledger;
  std::uint64_t revision = algorithm_revision;
  std::optional<std::uint64_t> compared;  ///< Marks a command that works on other runs, by their fingerprint.
  std::string command = "fit";
};

/// A checkpoint that is sound, but of a format that this version does not know.
class NewerFormat : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The bytes of checkpoint.h5.
std::string encode_checkpoint(const Checkpoint& checkpoint);

/// Throws NewerFormat, or another std::runtime_error if the bytes are damaged.
Checkpoint decode_checkpoint(std::string_view image);

}  // namespace tdtfit::store
