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
using FileTime = fs::file_time_type;

constexpr const char* lock_name = "run.lock";
constexpr const char* owner_name = "owner";
constexpr const char* bid_prefix = ".run.lock-";

/// What std::filesystem gives for the time of a missing file.
constexpr FileTime never = FileTime::min();

/// A launcher takes a moment to end the ranks of a job that was killed.
constexpr auto time_to_die = 2500ms;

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

struct Holder {
  fs::path subfolder;
  ProcessIdentity process;
  std::string inode;
  FileTime renewed;  ///< `never` if the holder is half removed.

  explicit Holder(fs::path place) : subfolder(std::move(place)) {
    // Opening the file also makes a network file system fetch its time anew.
    std::ifstream file(subfolder / owner_name);
    for (std::string* line : {&process.description, &process.machine, &process.id, &process.birth, &inode}) {
      std::getline(file, *line);
    }
    std::error_code error;
    renewed = fs::last_write_time(subfolder / owner_name, error);
  }

  bool seems_alive(FileTime now, std::chrono::milliseconds lease) const {
    if (renewed == never) return false;
    if (!process.on_this_machine()) return now - renewed <= lease;
    return process.running() && inode == inode_of(subfolder.parent_path().parent_path());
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

/// Watches the holder of a lock until it shows whether it lives.
class Vigil {
 public:
  explicit Vigil(std::chrono::milliseconds lease) : lease_(lease) {}

  Verdict judge(const Holder& holder, FileTime now) {
    if (!holder.seems_alive(now, lease_)) return Verdict::dead;
    if (holder.process.on_this_machine()) return waited() > time_to_die ? Verdict::alive : Verdict::unknown;
    if (first_seen_ == never) first_seen_ = holder.renewed;
    if (holder.renewed != first_seen_) return Verdict::alive;
    return waited() > lease_ ? Verdict::dead : Verdict::unknown;  // Its time stamp may lie in the future.
  }

  bool hopeless() const { return waited() > 2 * lease_ + time_to_die; }

 private:
  std::chrono::steady_clock::duration waited() const { return std::chrono::steady_clock::now() - began_; }

  std::chrono::milliseconds lease_;
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  FileTime first_seen_ = never;
};

/// Takes the time from the file server, so that nodes whose clocks differ still agree.
bool touch(const fs::path& file) { return ::utimensat(AT_FDCWD, file.c_str(), nullptr, 0) == 0; }

/// A complete lock under another name. Renaming it succeeds only while `run.lock` is absent or empty.
class Bid {
 public:
  Bid(const fs::path& folder, const std::string& token)
      : lock_(folder / lock_name), place_(folder / (bid_prefix + token)), owner_(place_ / token / owner_name) {}
  Bid(const Bid&) = delete;
  Bid& operator=(const Bid&) = delete;
  ~Bid() {
    std::error_code ignored;
    fs::remove_all(place_, ignored);
  }

  void prepare() const {
    std::error_code error;
    fs::create_directories(owner_.parent_path(), error);
    if (error) throw_write_error(error.value(), lock_);
    const auto [machine, id, birth, description] = ProcessIdentity::of_this_process();
    const std::string inode = inode_of(lock_.parent_path());
    write_synced(owner_, fmt::format("{}\n{}\n{}\n{}\n{}\n", description, machine, id, birth, inode), lock_);
  }

  FileTime server_time() const {
    touch(owner_);
    return fs::last_write_time(owner_);
  }

  bool wins() const {
    touch(owner_);
    if (std::rename(place_.c_str(), lock_.c_str()) == 0) return true;
    if (errno != ENOTEMPTY && errno != EEXIST) throw_write_error(errno, lock_);
    return false;
  }

 private:
  fs::path lock_;
  fs::path place_;
  fs::path owner_;
};

/// Bids of jobs that were killed while they waited.
void sweep_old_bids(const fs::path& folder) {
  for (const fs::path& entry : entries_of(folder)) {
    if (!entry.filename().string().starts_with(bid_prefix)) continue;
    std::error_code error;
    const FileTime made = fs::last_write_time(entry, error);
    if (!error && FileTime::clock::now() - made > 1h) fs::remove_all(entry, error);
  }
}

std::string random_token() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}", random(), random());
}

}  // namespace

RunLock::RunLock(const fs::path& folder, const std::function<void()>& waiting, std::chrono::milliseconds lease)
    : own_(folder / lock_name / random_token()) {
  const Bid bid(folder, own_.filename().string());
  bid.prepare();
  for (Vigil vigil(lease); !bid.wins();) {
    const std::optional<Holder> holder = find_holder(folder);
    const Verdict verdict = holder ? vigil.judge(*holder, bid.server_time()) : Verdict::unknown;
    if (verdict == Verdict::alive) {
      throw InputError(fmt::format("{} is in use by another job ({}). Wait for it, stop it, or choose another folder.",
                                   folder.string(), holder->process.description));
    }
    if (verdict == Verdict::dead && evict(*holder)) continue;
    if (vigil.hopeless()) throw_write_error(EBUSY, folder / lock_name);
    if (waiting) waiting();
    std::this_thread::sleep_for(20ms);
  }
  sweep_old_bids(folder);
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
  const std::optional<Holder> holder = find_holder(folder);
  if (!holder || !holder->seems_alive(FileTime::clock::now(), default_lease)) return std::nullopt;
  return holder->process.description;
}

}  // namespace tdtfit::store
