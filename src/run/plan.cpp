#include "run/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "report/status.hpp"
#include "run/differences.hpp"
#include "run/outputs.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::run {
namespace {

namespace fs = std::filesystem;
using store::Checkpoint;

constexpr const char* other_ways = "Choose another folder with -o, or start afresh with --overwrite";

void refuse_other_files(const fs::path& folder) {
  for (const char* name : output_names) {
    if (std::error_code ignored; !fs::exists(folder / name, ignored)) continue;
    throw InputError(fmt::format("{} exists, but has no checkpoint beside it, and a fit would replace it. {}.",
                                 (folder / name).string(), other_ways));
  }
}

void refuse_other_fit(const fs::path& folder, const Checkpoint& saved, const Run& wanted) {
  constexpr std::size_t most_shown = 8;
  if (saved.compared) {
    throw InputError(fmt::format("{} holds a {}. {}.", folder.string(), report::product_of(saved.command), other_ways));
  }
  const std::vector<std::string> found = differences(saved.run, wanted);
  if (found.empty()) return;
  std::string list;
  for (std::size_t i = 0; i < std::min(found.size(), most_shown); ++i) list += fmt::format("  {}\n", found[i]);
  if (found.size() > most_shown) list += fmt::format("  and {} more\n", found.size() - most_shown);
  throw InputError(fmt::format(
      "{} holds a fit whose study or data have changed since:\n{}{}. 'tdtfit resume' continues the fit as it was.",
      folder.string(), list, other_ways));
}

void reopen(Run& run) {
  run.progress.finished = false;
  if (run.result) run.result->complete = false;
}

/// A run only ever grows, so that repeating the command that began it is harmless after it has been extended.
Checkpoint extend(Checkpoint checkpoint, int starts, bool intervals) {
  Run& run = checkpoint.run;
  if (starts > run.study.search.starts || (intervals && !run.intervals)) reopen(run);
  run.study.search.starts = std::max(run.study.search.starts, starts);
  run.intervals = run.intervals || intervals;
  if (!run.progress.finished && checkpoint.revision != store::algorithm_revision) {
    run.warnings.push_back(fmt::format(
        "the saved tasks come from tdtfit {}, which computes them differently, so they are run again", run.version));
    checkpoint.ledger = {};
    checkpoint.revision = store::algorithm_revision;
    run.progress.saved_tasks = 0;
    run.result.reset();
  }
  return checkpoint;
}

/// The checkpoint goes last, so that a kill in between leaves no files that look like another's.
void clear(store::RunFolder& folder) {
  for (const char* name : output_names) folder.remove(name);
  folder.remove(store::previous_checkpoint_name);
  folder.remove(store::checkpoint_name);
}

}  // namespace

Checkpoint plan_fit(store::RunFolder* folder, const Run& wanted, bool overwrite) {
  if (folder == nullptr) return {.run = wanted};
  if (overwrite) clear(*folder);
  std::optional<Checkpoint> saved = folder->load();
  if (!saved) {
    refuse_other_files(folder->path());
    return {.run = wanted};
  }
  refuse_other_fit(folder->path(), *saved, wanted);
  if (const int starts = saved->run.study.search.starts; starts > wanted.study.search.starts) {
    saved->run.warnings.push_back(
        fmt::format("the run keeps its {} starts, though only {} were asked for", starts, wanted.study.search.starts));
  }
  return extend(std::move(*saved), wanted.study.search.starts, wanted.intervals);
}

void check_resumable(const fs::path& run) {
  const fs::path folder = store::folder_of(run);
  if (store::has_checkpoint(folder) && (run == folder || run.filename() == store::checkpoint_name)) return;
  store::load_checkpoint(run);  // It says what is wrong with all but a checkpoint by another name.
  throw InputError(fmt::format("to resume {}, put it into a folder of its own as checkpoint.h5.", run.string()));
}

Checkpoint plan_resume(store::RunFolder& folder, const ResumeOptions& options) {
  const std::string name = folder.path().string();
  std::optional<Checkpoint> saved = folder.load();
  if (!saved) throw InputError(fmt::format("{} has no checkpoint.h5 to resume from.", name));
  if (saved->compared) {
    throw InputError(fmt::format("{} holds a {}. Repeat its 'tdtfit {}' command to continue it.", name,
                                 report::product_of(saved->command), saved->command));
  }
  const int present = saved->run.study.search.starts;
  if (options.starts.value_or(present) < present) {
    throw InputError(fmt::format("{} already has {} starts. --starts gives the new total, so it cannot be {}.", name,
                                 present, *options.starts));
  }
  return extend(std::move(*saved), options.starts.value_or(present), options.intervals);
}

void check_continuable(const fs::path& folder, const Run& wanted) {
  if (store::has_checkpoint(folder)) {
    refuse_other_fit(folder, store::load_checkpoint(folder), wanted);
  } else {
    refuse_other_files(folder);
  }
}

}  // namespace tdtfit::run
