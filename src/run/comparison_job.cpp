#include "run/comparison_job.hpp"

#include <fmt/format.h>

#include "parallel/bytes.hpp"
#include "store/result_json.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::run {
namespace {

/// A result holds its bounds and its curves, so with the measurements it stands for the whole run.
std::uint64_t fingerprint_of(const std::vector<Run>& runs) {
  parallel::Fingerprint fingerprint;
  for (const Run& run : runs) {
    if (run.result) fingerprint.add(parallel::bytes_of(store::encode_result(*run.result)));
    for (const Test& test : run.study.tests) fingerprint.add(parallel::bytes_of(test.measured));
  }
  return fingerprint.value();
}

}  // namespace

std::vector<Run> share_runs(Job& job, const std::vector<std::filesystem::path>& paths) {
  std::vector<Run> runs;
  runs.reserve(paths.size());
  for (const std::filesystem::path& path : paths) {
    runs.push_back(job.share([&] {
      Run run = read_run(path);
      for (const std::string& warning : run.warnings) job.warn(warning);
      return run;
    }));
  }
  return runs;
}

void begin_comparison(Job& job, const std::vector<Run>& runs) {
  if (!job.leads()) return;
  store::RunFolder* folder = job.claim_folder();
  std::optional<store::Checkpoint> saved = folder != nullptr ? folder->load() : std::nullopt;
  if (saved && !saved->compared) {
    throw InputError(fmt::format("{} holds a fit. Give the comparison a folder of its own.", folder->path().string()));
  }
  store::Checkpoint checkpoint{.compared = fingerprint_of(runs)};
  if (saved && saved->compared == checkpoint.compared && saved->revision == checkpoint.revision) {
    checkpoint = std::move(*saved);
    checkpoint.run.progress.finished = false;
  }
  job.begin(std::move(checkpoint));
}

}  // namespace tdtfit::run
