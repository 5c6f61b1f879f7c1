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

std::optional<Checkpoint> extension_of(const store::RunFolder& folder, Checkpoint& saved) {
  std::optional<Checkpoint> extension = store::load_extension(folder.path(), saved.run.warnings);
  return extension && extends(*extension, saved) ? std::move(extension) : std::nullopt;
}

/// An extension that is under way keeps each number that is not given anew.
ResumeOptions with_aims_of(const Run& extension, const Run& finished, ResumeOptions wanted) {
  // More starts bring draws to a run of version 0.1, though none were asked for.
  const bool for_draws = extension.study.sampling != finished.study.sampling ||
                         extension.study.search.starts == finished.study.search.starts;
  if (!wanted.starts) wanted.starts = extension.study.search.starts;
  if (!wanted.draws && for_draws) wanted.draws = draws_of(extension);
  wanted.intervals = wanted.intervals || extension.intervals;
  return wanted;
}

bool asks_for_more(const Run& run, const ResumeOptions& wanted) {
  return wanted.starts > run.study.search.starts || wanted.draws > draws_of(run) ||
         (wanted.intervals && !run.intervals);
}

void grow(Run& run, const ResumeOptions& wanted) {
  const bool more_draws = wanted.draws > draws_of(run);
  run.study.search.starts = std::max(run.study.search.starts, wanted.starts.value_or(0));
  if (more_draws) run.study.sampling.draws = *wanted.draws;
  run.intervals = run.intervals || wanted.intervals || more_draws;
}

void drop_outdated_tasks(Checkpoint& checkpoint) {
  Run& run = checkpoint.run;
  if (checkpoint.revision == store::algorithm_revision) return;
  run.warnings.push_back(fmt::format(
      "the saved tasks come from tdtfit {}, which computes them differently, so they are run again", run.version));
  checkpoint.ledger = {};
  checkpoint.revision = store::algorithm_revision;
  run.progress.saved_tasks = 0;
  run.result.reset();
}

/// What is left to do for `wanted`, with the tasks of the extension if there is one. If a finished run has all that is
/// wanted, it is returned as it is, and its extension is given up.
Checkpoint extend(store::RunFolder& folder, Checkpoint saved, std::optional<Checkpoint> extension,
                  ResumeOptions wanted) {
  Run& run = saved.run;
  if (extension && !wanted.discard_extension) wanted = with_aims_of(extension->run, run, wanted);
  const bool stays = run.progress.finished && !asks_for_more(run, wanted);
  if (extension && (stays || wanted.discard_extension)) {
    run.warnings.emplace_back("the unfinished extension is given up");
    extension.reset();
  }
  if (stays) {
    folder.remove(store::extension_name);
    return saved;
  }
  if (run.progress.finished && saved.revision != store::algorithm_revision) {
    run.warnings.push_back(fmt::format("the run as it had finished will be kept as {}, which 'tdtfit report' reads",
                                       store::revision_name(saved.revision)));
  }
  grow(run, wanted);
  if (extension) {
    extension->run.study = std::move(run.study);
    extension->run.intervals = run.intervals;
    extension->run.warnings = std::move(run.warnings);
    saved = std::move(*extension);
  }
  reopen(saved.run);
  drop_outdated_tasks(saved);
  return saved;
}

/// The checkpoint goes last, so that a kill in between leaves no files that look like another's.
void clear(store::RunFolder& folder) {
  folder.remove(store::extension_name);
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
  ResumeOptions more{.intervals = wanted.intervals};
  if (wanted.study.search.starts > run.study.search.starts) more.starts = wanted.study.search.starts;
  if (wanted.intervals && draws != run.study.sampling.draws && draws > draws_of(run)) more.draws = draws;

  std::optional<Checkpoint> extension = extension_of(*folder, *saved);
  if (!extension || asks_for_more(run, more)) return extend(*folder, std::move(*saved), std::move(extension), more);
  // Repeating the command that began a run is harmless, whatever has been done with the run since.
  run.warnings.emplace_back(
      "the run has an unfinished extension, which is left as it is. 'tdtfit resume' continues it, and gives it up with "
      "--discard-extension");
  return std::move(*saved);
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
  Run& run = saved->run;
  if (options.discard_extension && !run.progress.finished) {
    throw InputError(fmt::format("{} has no finished result to go back to. Leave out --discard-extension.", name));
  }
  // An unfinished run has no draws to lose.
  if (options.draws && !run.progress.finished) run.study.sampling.draws = *options.draws;
  refuse_fewer(options.starts, run.study.search.starts, "starts");
  refuse_fewer(options.draws, draws_of(run), "draws");
  std::optional<Checkpoint> extension = extension_of(folder, *saved);
  return extend(folder, std::move(*saved), std::move(extension), options);
}

bool extends(const Checkpoint& extension, const Checkpoint& saved) {
  if (!saved.run.progress.finished || extension.compared.has_value() != saved.compared.has_value()) return false;
  return saved.compared || differences(saved.run, extension.run).empty();
}

void check_continuable(const fs::path& folder, const Run& wanted) {
  if (store::has_checkpoint(folder)) {
    refuse_other_fit(folder, store::load_checkpoint(folder), wanted);
  } else {
    refuse_other_files(folder);
  }
}

}  // namespace tdtfit::run
