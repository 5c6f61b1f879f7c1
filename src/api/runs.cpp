#include "api/runs.hpp"

#include <fmt/format.h>

#include <utility>

#include "report/doubts.hpp"
#include "report/fit_report.hpp"
#include "report/status.hpp"
#include "run/outputs.hpp"
#include "run/plan.hpp"
#include "store/files.hpp"
#include "store/result_json.hpp"
#include "store/run_folder.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit {
namespace {

namespace fs = std::filesystem;

fs::path page_file(const fs::path& run, const std::optional<fs::path>& place) {
  if (!place) return run_folder(run) / "report.html";
  if (fs::is_directory(*place)) return *place / "report.html";
  if (place->extension() != ".html" || !fs::is_directory(fs::absolute(*place).parent_path())) {
    throw InputError(fmt::format("{}: the report cannot go there. Give a folder that exists, or a .html file in one",
                                 place->string()));
  }
  return *place;
}

Run with_doubts(Run run) {
  if (run.result) report::add_doubts(run.study, *run.result);
  return run;
}

}  // namespace

Run read_run(const fs::path& path) {
  store::Checkpoint checkpoint = store::load_checkpoint(path);
  checkpoint.run.folder = fs::absolute(run_folder(path));
  if (!checkpoint.compared) return with_doubts(std::move(checkpoint.run));
  throw InputError(fmt::format("{} holds a {}, not a fit. Name one of the runs in it.", path.string(),
                               report::product_of(checkpoint.command)));
}

fs::path run_folder(const fs::path& path) { return store::folder_of(path); }

Documents documents_of(const Run& run) {
  api::check_result(run);
  Documents documents{.json = store::result_json(run::result_of(run))};
  if (!run.result) return documents;
  documents.summary = report::fit_summary(run);
  documents.csv = report::fit_csv(run);
  documents.html = report::fit_page(run);
  return documents;
}

std::string summary_of(const Run& run) {
  api::check_result(run);
  return run.result ? report::fit_summary(run) : "";
}

WrittenReport write_report(const fs::path& run, const std::optional<fs::path>& place) {
  const Run fitted = api::fitted_run(run);
  const fs::path file = page_file(run, place);
  store::replace_file(file, report::fit_page(fitted));
  return {file, report::fit_summary(fitted)};
}

RunStatus read_status(const fs::path& path) {
  // The lock comes first: a job that ends in between has then already saved its last checkpoint.
  std::optional<std::string> holder = store::RunLock::live_holder(run_folder(path));
  // Likewise the extension, which becomes the checkpoint when it finishes.
  std::vector<std::string> warnings;
  const std::optional<store::Checkpoint> extension = store::load_extension(path, warnings);
  const store::Checkpoint checkpoint = store::load_checkpoint(path);
  RunStatus status{checkpoint.command, with_doubts(checkpoint.run), std::move(holder)};
  status.run.warnings.insert(status.run.warnings.end(), warnings.begin(), warnings.end());
  if (extension && run::extends(*extension, checkpoint)) {
    const Run& next = extension->run;
    status.command = extension->command;
    status.run.progress = next.progress;
    if (!extension->compared)
      status.extension = {next.study.search.starts, next.intervals ? next.study.sampling.draws : 0};
  }
  status.documents = {.summary = report::status_text(status), .json = report::status_json(status)};
  return status;
}

Run api::fitted_run(const RunSource& source) {
  if (const Run* run = std::get_if<Run>(&source)) {
    check(*run);
    if (run->result) return with_doubts(*run);
    throw InputError("run.result is empty: the run has no fit yet");
  }
  Run run = read_run(std::get<fs::path>(source));
  if (run.result) return run;
  throw InputError(fmt::format("{0}: the run has no fit yet. Wait for it, or continue it with `tdtfit resume {0}`",
                               name_of(source)));
}

std::string api::name_of(const RunSource& source) {
  const auto* path = std::get_if<fs::path>(&source);
  return path != nullptr ? path->string() : "the run";
}

}  // namespace tdtfit
