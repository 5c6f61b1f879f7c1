#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "store/checkpoint.hpp"
#include "store/run_lock.hpp"

namespace tdtfit::store {

inline constexpr const char* checkpoint_name = "checkpoint.h5";
inline constexpr const char* previous_checkpoint_name = "checkpoint.previous.h5";

/// The folder of a run that is named by its folder or by its checkpoint file.
std::filesystem::path folder_of(const std::filesystem::path& run);

bool has_checkpoint(const std::filesystem::path& folder);

/// The newest sound checkpoint of a folder or file. A fall back is noted in `run.warnings`. Throws InputError.
Checkpoint load_checkpoint(const std::filesystem::path& run);

/// A run folder that this job alone may write to. Every write is atomic, and throws if the lock has been lost.
class RunFolder {
 public:
  /// Creates and locks the folder. Throws InputError if it cannot be one, or if another job has it.
  explicit RunFolder(std::filesystem::path path, const std::function<void()>& waiting = {});

  const std::filesystem::path& path() const { return path_; }
  const RunLock& lock() const { return lock_; }

  /// Empty if there is no checkpoint yet.
  std::optional<Checkpoint> load();
  /// The checkpoint that this replaces becomes the previous one, if it is known to be sound.
  void save(const Checkpoint& checkpoint);

  void write(const std::string& name, std::string_view content) const;
  void remove(const std::string& name) const;

 private:
  void keep_as_previous() const;

  std::filesystem::path path_;
  RunLock lock_;
  bool newest_is_sound_ = false;
};

}  // namespace tdtfit::store
