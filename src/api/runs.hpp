#pragma once

#include <string>

#include "api/checks.hpp"
#include "run/runs_job.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit::api {

/// The run that a source holds or names, checked and with its doubts. Throws InputError if it has no result yet.
Run fitted_run(const RunSource& source);

/// Its path, or "the run", for messages.
std::string name_of(const RunSource& source);

inline void tell(const Listener& listener, Severity severity, const std::string& message) {
  if (listener) listener(severity, message);
}

/// Runs a command on fitted runs as a job, and returns rank 0's answer. `options` has a folder, max_seconds and a
/// control. Every rank calls `answer(runs, names, runner)`, which returns a struct with `documents`.
template <class Answer>
Answer work_on_runs(const run::RunsCommand& command, const std::vector<RunSource>& sources, const auto& options,
                    const auto& answer) {
  check_time_limit(options.max_seconds, "options.max_seconds");
  Answer found;
  run::work_on_runs(command, sources, fitted_run, {options.folder, options.max_seconds, options.control},
                    [&](const auto& runs, const auto& names, parallel::TaskRunner& runner) {
                      found = answer(runs, names, runner);
                      return found.documents;
                    });
  return found;
}

}  // namespace tdtfit::api
