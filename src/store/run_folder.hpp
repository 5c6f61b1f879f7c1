#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "store/checkpoint.hpp"
#include "store/run_lock.hpp"

namespace tdtfit::store {

inline constexpr const char* checkpoint_name = "checkpoint.h5";
inline constexpr const char* previous_checkpoint_name = "checkpoint.previous.h5";
/// Unfinished work in a folder whose checkpoint is finished.
inline constexpr const char* extension_name = "checkpoint.extension.h5";

/// The name under which a finished fit is kept when an extension of another revision takes its place.
std::string revision_name(std::uint64_t revision);

/// The folder of a run that is named by its folder or by its checkpoint file.
std::filesystem::path folder_of(const std::filesystem::path& run);

bool has_checkpoint(const std::filesystem::path& folder);

/// The newest sound checkpoint of a folder or file. A fall back is noted in `run.warnings`. Throws InputError.
Checkpoint load_checkpoint(const std::filesystem::path& run);

/// The extension beside the checkpoint that `run` names, as unfinished. Empty if there is none, or if it is damaged,
/// which adds a warning. Throws InputError.
std::optional<Checkpoint> load_extension(const std::filesystem::path& run, std::vector<std::string>& warnings);

/// A file of results. One without content is removed, so that an earlier result leaves nothing behind.
struct Output {
  std::string name;
  std::string content;
};

/// A run folder that this job alone may write to. Every write is atomic, and throws if the lock has been lost.
/// A finished checkpoint and its results are only ever replaced by finished ones.
class RunFolder {
 public:
  /// Creates and locks the folder. Throws InputError if it cannot be one, or if another job has it.
  explicit RunFolder(std::filesystem::path path, const std::function<void()>& waiting = {});

  const std::filesystem::path& path() const { return path_; }
  const RunLock& lock() const { return lock_; }

  /// Empty if there is no checkpoint yet.
  std::optional<Checkpoint> load();
  /// Saves unfinished work: as the extension if the checkpoint that was loaded is finished, and else in its place.
  void save(const Checkpoint& checkpoint);
  /// Whether this job has saved an extension, which it has not finished.
  bool extending() const { return extending_; }

  /// Writes the results of unfinished work, unless that is an extension.
  void write_partial(const std::vector<Output>& outputs) const;
  /// Puts the results in place, and then the checkpoint. All are on the disk before the first replaces anything, so a
  /// full disk changes nothing. After a kill in between, the work counts as unfinished.
  void finish(const Checkpoint& checkpoint, const std::vector<Output>& outputs);

  void remove(const std::string& name) const;

 private:
  std::filesystem::path draft(const std::string& name, std::string_view content) const;
  void draft(const std::vector<Output>& outputs) const;
  void put_in_place(const std::vector<Output>& outputs) const;
  void replace_checkpoint(const std::filesystem::path& successor);
  void keep_checkpoint_as(const std::string& name) const;

  std::filesystem::path path_;
  RunLock lock_;
  bool newest_is_sound_ = false;
  std::optional<std::uint64_t> finished_revision_;  ///< Of the folder's checkpoint, if that is finished.
  bool extending_ = false;
};

}  // namespace tdtfit::store
