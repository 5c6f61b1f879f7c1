#include "cluster/job_script.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>

#include "cluster/quoting.hpp"
#include "cluster/time_limit.hpp"

namespace tdtfit::cluster {
namespace {

using Words = std::vector<std::string>;

constexpr std::pair<std::string_view, std::string_view> embedded[] = {
#include "job_template.inc"
};
constexpr std::string_view script_template = embedded[0].second;

/// SLURM may send the signal up to a minute sooner than asked, which a short job cannot spare.
int seconds_of_warning(const BatchJob& job) {
  const auto limit = parse_slurm_time(job.time.value_or(""));
  return limit && limit->count() > 0 && *limit < std::chrono::minutes(10) ? 10 : 60;
}

/// SLURM fills in %j and the like, unless the name has a backslash: then it only takes one level of those away.
std::string log_pattern(const BatchJob& job) {
  const std::string stem = (job.folder / job_name(job)).string();
  if (stem.find('\\') != std::string::npos) return escape(stem, "\\", '\\') + ".log";
  return escape(stem, "%", '%') + (job.fits.size() > 1 ? "-%A_%a.log" : "-%j.log");
}

/// A line break cannot stand in a directive. Such an option reaches sbatch by its command line alone.
std::string directive(const Words& option) {
  std::string line = "#SBATCH";
  for (const std::string& word : option) line += " " + directive_word(word);
  return line.find_first_of("\r\n") == std::string::npos ? line + "\n" : "";
}

std::string array(std::string_view name, const Words& words, std::string_view separator) {
  std::string text;
  for (const std::string& word : words) text += fmt::format("{}{}", text.empty() ? "" : separator, shell_word(word));
  return fmt::format("{}=({})\n", name, text);
}

std::string settings(const BatchJob& job) {
  std::string text;
  for (const Words& option : sbatch_options(job)) text += directive(option);
  text += "\nsignalled=\ntrap 'signalled=yes' USR1 TERM # before all else, since either would end the shell\n";
  text += "\n# Modules go here, as in: module load openmpi petsc || exit\n";
  for (const std::string& module : job.modules) text += fmt::format("module load {} || exit\n", shell_word(module));
  text += fmt::format("\ntdtfit={}\nlauncher={}\nmpi={}\n", shell_word(job.program.string()), shell_word(job.launcher),
                      shell_word(job.mpi));
  Words studies;
  Words runs;
  for (const BatchJob::Fit& fit : job.fits) {
    studies.push_back(fit.study.string());
    runs.push_back(fit.run.string());
  }
  return text + array("studies", studies, "\n         ") + array("runs", runs, "\n      ") +
         array("fit_options", job.fit_options, " ");
}

}  // namespace

std::string job_name(const BatchJob& job) {
  std::string name = job.fits.front().run.filename().string();
  std::replace_if(
      name.begin(), name.end(), [](char letter) { return !is_plain(letter); }, '_');
  return job.fits.size() > 1 ? fmt::format("{}-and-{}-more", name, job.fits.size() - 1) : name;
}

std::vector<Words> sbatch_options(const BatchJob& job) {
  std::vector<Words> options = {{"--job-name=" + job_name(job)},
                                {"--output=" + log_pattern(job)},
                                {fmt::format("--signal=B:USR1@{}", seconds_of_warning(job))}};
  if (job.ntasks) options.push_back({fmt::format("--ntasks={}", *job.ntasks)});
  if (job.time) options.push_back({"--time=" + *job.time});
  if (job.fits.size() > 1) options.push_back({fmt::format("--array=0-{}", job.fits.size() - 1)});
  for (const std::string& word : job.sbatch_options) {
    if (word.starts_with('-')) options.emplace_back();
    options.back().push_back(word);
  }
  return options;
}

std::string job_script(const BatchJob& job) {
  constexpr std::string_view opening = "# ---- Settings\n";
  constexpr std::size_t begin = script_template.find(opening);
  constexpr std::size_t end = script_template.find("# ---- End of settings\n");
  static_assert(begin < end && end != std::string_view::npos, "jobs/fit.sbatch has lost the marks of its settings");
  return fmt::format("{}{}{}", script_template.substr(0, begin + opening.size()), settings(job),
                     script_template.substr(end));
}

}  // namespace tdtfit::cluster
