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

/// The draws that a run has or will have. A fit without intervals has none, nor has one that version 0.1 finished.
int draws_of(const Run& run) {
  const bool has_posterior = run.progress.finished ? run.result && run.result->sampling : run.intervals;
  return has_posterior ? run.study.sampling.draws : 0;
}

/// The result of a finished run may have been published, and tasks that are run again can end elsewhere.
std::string keep_copy(store::RunFolder& folder, const Checkpoint& finished) {
  const std::string name = fmt::format("checkpoint.revision-{}.h5", finished.revision);
  folder.write(name, store::encode_checkpoint(finished));
  return fmt::format("the run as it had finished is kept as {}, which 'tdtfit report' reads", name);
}

/// A run only ever grows, so that repeating the command that began it is harmless after it has been extended.
Checkpoint extend(store::RunFolder& folder, Checkpoint checkpoint, const ResumeOptions& wanted) {
  Run& run = checkpoint.run;
  const bool more_starts = wanted.starts > run.study.search.starts;
  const bool more_draws = wanted.draws > draws_of(run);
  const bool with_intervals = run.intervals || wanted.intervals || more_draws;
  const bool outdated = checkpoint.revision != store::algorithm_revision;
  if (more_starts || more_draws || with_intervals != run.intervals) {
    if (run.progress.finished && outdated) run.warnings.push_back(keep_copy(folder, checkpoint));
    reopen(run);
  }
  if (more_starts) run.study.search.starts = *wanted.starts;
  if (more_draws) run.study.sampling.draws = *wanted.draws;
  run.intervals = with_intervals;
  if (!run.progress.finished && outdated) {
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
  Run& run = saved->run;
  const auto warn_if_fewer = [&](int asked, int present, const char* what) {
    if (asked >= present) return;
    run.warnings.push_back(fmt::format("the run keeps its {} {}, though only {} were asked for", present, what, asked));
  };
  const int draws = wanted.study.sampling.draws;
  warn_if_fewer(wanted.study.search.starts, run.study.search.starts, "starts");
  if (wanted.intervals) warn_if_fewer(draws, draws_of(run), "draws");
  // The command that finished a run without a posterior leaves it as it is, unless it now asks for other draws.
  const bool asks_for_draws = wanted.intervals && draws != run.study.sampling.draws;
  return extend(*folder, std::move(*saved),
                {.starts = wanted.study.search.starts,
                 .draws = asks_for_draws ? std::optional(draws) : std::nullopt,
                 .intervals = wanted.intervals});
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
  const auto refuse_fewer = [&](std::optional<int> asked, int present, const char* what) {
    if (asked.value_or(present) >= present) return;
    throw InputError(fmt::format("{0} already has {1} {2}. --{2} gives the new total, so it cannot be {3}.", name,
                                 present, what, *asked));
  };
  refuse_fewer(options.starts, saved->run.study.search.starts, "starts");
  refuse_fewer(options.draws, draws_of(saved->run), "draws");
  return extend(folder, std::move(*saved), options);
}

void check_continuable(const fs::path& folder, const Run& wanted) {
  if (store::has_checkpoint(folder)) {
    refuse_other_fit(folder, store::load_checkpoint(folder), wanted);
  } else {
    refuse_other_files(folder);
  }
}

}  // namespace tdtfit::run
