#include "run/runs_job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "parallel/bytes.hpp"
#include "report/doubts.hpp"
#include "store/result_json.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::run {
namespace {

namespace fs = std::filesystem;

/// The folder that a run goes by. For one that was never saved, the name of its study stands in.
fs::path home_of(const RunSource& source) {
  const Run* run = std::get_if<Run>(&source);
  if (run != nullptr && run->folder.empty()) return run->study.name.empty() ? "run" : run->study.name;
  const fs::path path = fs::absolute(run != nullptr ? run->folder : std::get<fs::path>(source)).lexically_normal();
  return !path.has_filename() || path.filename() == store::checkpoint_name ? path.parent_path() : path;
}

/// A run goes by the name of its folder. Equal names gain the folder above, and then a number.
std::vector<std::string> names_of(const std::vector<RunSource>& sources) {
  std::vector<fs::path> folders(sources.size());
  std::ranges::transform(sources, folders.begin(), home_of);
  std::vector<std::string> names;
  for (const fs::path& folder : folders) {
    const bool ambiguous = std::ranges::any_of(
        folders, [&](const fs::path& other) { return other != folder && other.filename() == folder.filename(); });
    const std::string plain = (ambiguous ? folder.parent_path().filename() / folder.filename() : folder.filename());
    std::string name = plain;
    for (int copy = 2; std::ranges::count(names, name) > 0; ++copy) name = fmt::format("{} ({})", plain, copy);
    names.push_back(name);
  }
  return names;
}

/// A result holds its bounds and its curves, so with the measurements it stands for the whole run.
std::uint64_t fingerprint_of(const RunsCommand& command, const std::vector<Run>& runs) {
  parallel::Fingerprint fingerprint;
  for (const Run& run : runs) {
    if (run.result) fingerprint.add(parallel::bytes_of(store::encode_result(*run.result)));
    for (const Test& test : run.study.tests) fingerprint.add(parallel::bytes_of(test.measured));
  }
  if (!command.settings.empty()) fingerprint.add(parallel::bytes_of(command.settings));
  return fingerprint.value();
}

void begin(Job& job, const RunsCommand& command, const std::vector<Run>& runs) {
  store::RunFolder* folder = job.claim_folder();
  std::optional<store::Checkpoint> saved = folder != nullptr ? folder->load() : std::nullopt;
  if (saved && !saved->compared) {
    throw InputError(
        fmt::format("{} holds a fit. Give the {} a folder of its own.", folder->path().string(), command.stem));
  }
  store::Checkpoint checkpoint{.compared = fingerprint_of(command, runs), .command = command.name};
  const auto is_this_work = [&] {
    return saved && saved->command == checkpoint.command && saved->compared == checkpoint.compared &&
           saved->revision == checkpoint.revision;
  };
  if (saved && !is_this_work()) saved = store::load_extension(folder->path(), checkpoint.run.warnings);
  if (is_this_work()) {
    checkpoint = std::move(*saved);
    checkpoint.run.progress.finished = false;
  }
  job.begin(std::move(checkpoint));
}

}  // namespace

void work_on_runs(const RunsCommand& command, const std::vector<RunSource>& sources,
                  const std::function<Run(const RunSource&)>& read, const JobOptions& options,
                  const RunsProgram& program) {
  Job job(options);
  job.conduct([&] {
    std::vector<Run> runs;
    runs.reserve(sources.size());
    for (const RunSource& source : sources) {
      runs.push_back(job.share([&] {
        Run run = read(source);
        for (const std::string& warning : run.warnings) job.warn(warning);
        return run;
      }));
    }
    const std::vector<std::string> names = names_of(sources);
    std::vector<std::vector<Doubt>> doubts;
    for (Run& run : runs) {
      report::add_doubts(run.study, run.result.value());
      doubts.push_back(run.result->doubts);
    }
    if (job.leads()) begin(job, command, runs);
    for (const std::string& warning : report::warnings_of_runs(names, doubts)) job.warn(warning);

    const Documents documents = program(runs, names, job.runner());
    job.finish([&] {
      std::vector<store::Output> outputs{{command.stem + ".html", documents.html},
                                         {command.stem + ".json", documents.json}};
      if (!documents.csv.empty()) outputs.insert(outputs.begin(), {command.stem + ".csv", documents.csv});
      return outputs;
    });
  });
}

}  // namespace tdtfit::run
