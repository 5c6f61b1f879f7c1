#include "store/run_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <random>
#include <thread>
#include <vector>

#include "store/files.hpp"
#include "store/process_identity.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::store {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using FileTime = fs::file_time_type;

constexpr const char* lock_name = "run.lock";
constexpr const char* owner_name = "owner";
constexpr const char* bid_prefix = ".run.lock-";

/// What std::filesystem gives for the time of a missing file.
constexpr FileTime never = FileTime::min();

/// A launcher takes a moment to end the ranks of a job that was killed.
constexpr auto time_to_die = 2500ms;

/// How long `live_holder` looks out for a renewal: three periods, in case time stamps have whole seconds.
constexpr auto time_to_renew = 3s;

constexpr auto time_between_looks = 20ms;

/// Tells a folder from a copy of it, whose lock is a copy too.
std::string inode_of(const fs::path& folder) {
  struct stat status {};
  ::stat(folder.c_str(), &status);
  return std::to_string(status.st_ino);
}

std::vector<fs::path> entries_of(const fs::path& folder) {
  std::vector<fs::path> entries;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); entry != fs::directory_iterator(); entry.increment(error)) {
    entries.push_back(entry->path());
  }
  return entries;
}

/// The holder of a lock, as one look found it.
struct Holder {
  Clock::time_point seen = Clock::now();  ///< Before the reading, so that a pause of ours cannot make it seem older.
  fs::path subfolder;
  ProcessIdentity process;
  std::string inode;
  FileTime renewed;  ///< By the clock of its node or of a file server. `never` if the holder is half removed.

  explicit Holder(fs::path place) : subfolder(std::move(place)) {
    // Opening the file also makes a network file system fetch its time anew.
    std::ifstream file(subfolder / owner_name);
    for (std::string* line : {&process.description, &process.machine, &process.id, &process.birth, &inode}) {
      std::getline(file, *line);
    }
    std::error_code error;
    renewed = fs::last_write_time(subfolder / owner_name, error);
  }

  bool is_known_dead() const {
    if (renewed == never) return true;
    if (!process.on_this_machine()) return false;
    return !process.running() || inode != inode_of(subfolder.parent_path().parent_path());
  }
};

std::optional<Holder> find_holder(const fs::path& folder) {
  const std::vector<fs::path> entries = entries_of(folder / lock_name);
  return entries.empty() ? std::nullopt : std::optional(Holder(entries.front()));
}

/// It may fail for a moment, if the holder wakes and drafts a file just then.
bool evict(const Holder& holder) {
  std::error_code error;
  fs::remove_all(holder.subfolder, error);
  if (error == std::errc::permission_denied) throw_write_error(error.value(), holder.subfolder);
  return !error;
}

enum class Verdict { alive, dead, unknown };

/// Judges a holder by successive looks. One on another node lives if its time stamp changes, and is dead if that stands
/// still for a lease. No time stamp is compared with a clock, since those of two nodes may differ by any amount.
class Watch {
 public:
  explicit Watch(std::chrono::milliseconds lease) : lease_(lease) {}

  Verdict judge(const Holder& holder) {
    if (holder.is_known_dead()) return Verdict::dead;
    if (!first_ || first_->subfolder != holder.subfolder) first_ = holder;
    const Clock::duration watched = holder.seen - first_->seen;
    if (holder.process.on_this_machine()) return watched > time_to_die ? Verdict::alive : Verdict::unknown;
    if (holder.renewed != first_->renewed) return Verdict::alive;
    return watched > lease_ ? Verdict::dead : Verdict::unknown;
  }

 private:
  std::chrono::milliseconds lease_;
  std::optional<Holder> first_;
};

bool touch(const fs::path& file) { return ::utimensat(AT_FDCWD, file.c_str(), nullptr, 0) == 0; }

/// A complete lock under another name, to be renamed to `run.lock`. So a lock in use is never empty, and neither
/// `rename` nor `rmdir` can remove it.
class Bid {
 public:
  Bid(const fs::path& folder, const std::string& token)
      : lock_(folder / lock_name), place_(folder / (bid_prefix + token)), owner_(fs::path(token) / owner_name) {}
  Bid(const Bid&) = delete;
  Bid& operator=(const Bid&) = delete;
  ~Bid() {
    std::error_code ignored;
    fs::remove_all(place_, ignored);
  }

  bool wins() const {
    if (!prepare()) return false;
    ::rmdir(lock_.c_str());  // BeeGFS lets `rename` replace no folder, not even an empty one.
    if (std::rename(place_.c_str(), lock_.c_str()) == 0) return true;
    const int error = errno;
    // NFS may report failure for a rename that it has done, if its answer was lost.
    if (::access((lock_ / owner_).c_str(), F_OK) == 0) return true;
    // File systems differ in the error for a folder that is in the way. ENOENT means that the bid was swept away.
    const bool outbid =
        error == ENOTEMPTY || error == EEXIST || error == EBUSY || error == ENOENT || fs::is_directory(lock_);
    if (!outbid) throw_write_error(error, lock_);
    return false;
  }

 private:
  /// False if the winner has swept the bid away meanwhile.
  bool prepare() const {
    const auto [machine, id, birth, description] = ProcessIdentity::of_this_process();
    const std::string inode = inode_of(lock_.parent_path());
    try {
      for (const fs::path& folder : {place_, place_ / owner_.parent_path()}) {
        if (::mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST) throw_write_error(errno, lock_);
      }
      write_synced(place_ / owner_, fmt::format("{}\n{}\n{}\n{}\n{}\n", description, machine, id, birth, inode), lock_);
    } catch (const std::system_error& error) {
      if (error.code() != std::errc::no_such_file_or_directory || !fs::exists(lock_.parent_path())) throw;
      return false;
    }
    return true;
  }

  fs::path lock_;
  fs::path place_;
  fs::path owner_;  ///< Within the bid, or within the lock.
};

/// Removes the bids of jobs that were killed while they bid. Each is moved first, so that a live bidder finds its bid
/// whole or not at all.
void sweep_bids(const fs::path& folder, const fs::path& bin) {
  for (const fs::path& entry : entries_of(folder)) {
    if (!entry.filename().string().starts_with(bid_prefix)) continue;
    std::error_code ignored;
    fs::rename(entry, bin / entry.filename(), ignored);
    fs::remove_all(bin / entry.filename(), ignored);
  }
}

std::string random_token() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}", random(), random());
}

}  // namespace

RunLock::RunLock(const fs::path& folder, const std::function<void()>& waiting, std::chrono::milliseconds lease)
    : own_(folder / lock_name / random_token()) {
  // A lock that has no live holder, and yet cannot be had in this many attempts, will not be had at all.
  constexpr int most_attempts = 500;
  Watch watch(lease);
  for (int attempts = 0; attempts < most_attempts; std::this_thread::sleep_for(time_between_looks)) {
    const std::optional<Holder> holder = find_holder(folder);
    const Verdict verdict = holder ? watch.judge(*holder) : Verdict::dead;
    if (verdict == Verdict::alive) {
      throw InputError(fmt::format("{} is in use by another job ({}). Wait for it, stop it, or choose another folder.",
                                   folder.string(), holder->process.description));
    }
    if (verdict == Verdict::dead) {
      ++attempts;
      if ((!holder || evict(*holder)) && Bid(folder, own_.filename().string()).wins()) {
        sweep_bids(folder, own_);
        return;
      }
    }
    if (waiting) waiting();
  }
  throw_write_error(EBUSY, folder / lock_name);
}

RunLock::~RunLock() {
  std::error_code ignored;
  fs::remove_all(own_, ignored);
  ::rmdir(own_.parent_path().c_str());  // This fails, as it should, if a successor has moved in.
}

void RunLock::renew() const {
  if (touch(own_ / owner_name) || held()) return;
  throw std::runtime_error(
      fmt::format("this job has lost its lock on {}, so it ends without writing. Another job took it for dead, or the "
                  "folder was moved or removed.",
                  own_.parent_path().parent_path().string()));
}

bool RunLock::held() const { return ::access((own_ / owner_name).c_str(), F_OK) == 0; }

std::optional<std::string> RunLock::live_holder(const fs::path& folder) {
  for (Watch watch(time_to_renew);; std::this_thread::sleep_for(time_between_looks)) {
    const std::optional<Holder> holder = find_holder(folder);
    const Verdict verdict = holder ? watch.judge(*holder) : Verdict::dead;
    if (verdict == Verdict::dead) return std::nullopt;
    // A time stamp that is recent by our clock saves the wait. If that is chance, it ceases to be within two leases.
    const bool recent = std::chrono::abs(FileTime::clock::now() - holder->renewed) <= default_lease;
    if (verdict == Verdict::alive || recent || holder->process.on_this_machine()) return holder->process.description;
  }
}

}  // namespace tdtfit::store
