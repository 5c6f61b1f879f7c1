#include "cluster/time_limit.hpp"

#include <strings.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <string>

#include "cluster/process.hpp"

namespace tdtfit::cluster {
namespace {

using std::chrono::seconds;

/// SLURM 23.02 and newer tell a job when it ends.
std::optional<seconds> time_left_by_environment() {
  const char* text = std::getenv("SLURM_JOB_END_TIME");
  const seconds end(text != nullptr ? std::strtoll(text, nullptr, 10) : 0);
  if (end <= seconds(0)) return std::nullopt;
  const auto now = std::chrono::duration_cast<seconds>(std::chrono::system_clock::now().time_since_epoch());
  return std::max(end - now, seconds(0));
}

/// One task of an array shares its id with the whole array, so the answer may list other jobs too.
std::optional<seconds> time_left_by_squeue(const std::string& job) {
  const Finished squeue = run_process({"squeue", "--noheader", "--jobs=" + job, "--format=<%A>%L"}, seconds(10));
  const std::string mark = "<" + job + ">";
  const std::size_t place = squeue.output.find(mark);
  if (place == std::string::npos) return std::nullopt;
  const std::string_view rest = std::string_view(squeue.output).substr(place + mark.size());
  return parse_slurm_time(rest.substr(0, rest.find('\n')));
}

}  // namespace

std::optional<seconds> time_left_in_job() {
  const char* job = std::getenv("SLURM_JOB_ID");
  if (job == nullptr) return std::nullopt;
  // The controller comes first, since it knows of a limit that was changed after the job began.
  const auto left = time_left_by_squeue(job);
  return left ? left : time_left_by_environment();
}

std::optional<seconds> parse_slurm_time(std::string_view text) {
  constexpr std::array<long, 4> unit = {86400, 3600, 60, 1};
  const bool has_days = text.find('-') != std::string_view::npos;
  std::size_t field = has_days ? 0 : std::count(text.begin(), text.end(), ':') == 2 ? 1 : 2;
  for (seconds total(0); field < unit.size(); ++field) {
    unsigned count = 0;
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), count);
    if (error != std::errc{}) break;
    total += seconds(count * unit[field]);
    text.remove_prefix(stop - text.data());
    if (text.empty()) return total;
    if (text.front() != (field == 0 ? '-' : ':')) break;
    text.remove_prefix(1);
  }
  return std::nullopt;
}

bool is_no_limit(std::string_view text) {
  const std::string word(text);
  return word == "-1" || ::strcasecmp(word.c_str(), "infinite") == 0 || ::strcasecmp(word.c_str(), "unlimited") == 0;
}

}  // namespace tdtfit::cluster
