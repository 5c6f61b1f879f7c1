#include "store/process_identity.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

namespace tdtfit::store {
namespace {

std::string first_line(const std::string& file) {
  std::ifstream stream(file);
  std::string line;
  std::getline(stream, line);
  return line;
}

struct ProcessStatus {
  std::string state;
  std::string birth;
};

/// Fields 3 and 22 of proc(5)'s stat. Empty if the process is gone or hidden.
ProcessStatus status_of(const std::string& id) {
  const std::string line = first_line(fmt::format("/proc/{}/stat", id));
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  ProcessStatus status;
  fields >> status.state;
  for (int field = 4; field <= 22; ++field) fields >> status.birth;
  return status;
}

std::string this_machine() {
  std::error_code error;
  const std::string boot = first_line("/proc/sys/kernel/random/boot_id");
  const std::string processes = std::filesystem::read_symlink("/proc/self/ns/pid", error).string();
  const bool own_view = std::filesystem::read_symlink("/proc/self", error) == std::to_string(::getpid());
  return boot.empty() || processes.empty() || !own_view ? "" : boot + " " + processes;
}

std::string host_name() {
  std::array<char, 256> name{};
  ::gethostname(name.data(), name.size() - 1);
  return name.data();
}

}  // namespace

ProcessIdentity ProcessIdentity::of_this_process() {
  const std::string id = std::to_string(::getpid());
  std::string description = fmt::format("process {} on {}", id, host_name());
  if (const char* job = std::getenv("SLURM_JOB_ID")) description += fmt::format(", SLURM job {}", job);
  return {this_machine(), id, status_of(id).birth, description};
}

bool ProcessIdentity::on_this_machine() const { return !machine.empty() && machine == this_machine(); }

bool ProcessIdentity::running() const {
  const ProcessStatus status = status_of(id);
  // A site may hide other users' processes from /proc, but not from the null signal.
  if (status.state.empty()) return ::kill(std::atoi(id.c_str()), 0) != 0 && errno == EPERM;
  return status.birth == birth && status.state != "Z" && status.state != "X";
}

}  // namespace tdtfit::store
