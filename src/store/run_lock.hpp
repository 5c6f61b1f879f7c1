#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>

namespace tdtfit::store {

/// The right to write to a run folder, by `mkdir`, `rename` and `rmdir`, which are atomic on network file systems too.
///
/// The lock is the folder `run.lock`, with one subfolder that belongs to the holder. The holder drafts every file there
/// and renames it into place. A successor removes that subfolder, so a job that froze, even between its last check and
/// its rename, finds its draft gone and cannot write.
class RunLock {
 public:
  /// A holder on another node counts as dead when it has been watched for this long, and has not renewed the lock.
  static constexpr std::chrono::milliseconds default_lease{10'000};

  /// Throws InputError if a live job holds the lock. It calls `waiting`, which may throw, while it cannot yet tell.
  explicit RunLock(const std::filesystem::path& folder, const std::function<void()>& waiting = {},
                   std::chrono::milliseconds lease = default_lease);
  RunLock(const RunLock&) = delete;
  RunLock& operator=(const RunLock&) = delete;
  ~RunLock();

  /// Shows that the holder lives. Call it about once a second. Throws if another job has taken the lock.
  void renew() const;
  bool held() const;
  const std::filesystem::path& draft_folder() const { return own_; }

  /// The job that holds the lock on a folder and seems to be alive, in words. It may take three seconds to tell.
  static std::optional<std::string> live_holder(const std::filesystem::path& folder);

 private:
  std::filesystem::path own_;
};

}  // namespace tdtfit::store
