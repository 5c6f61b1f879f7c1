#include <fmt/format.h>

#include <filesystem>
#include <memory>

#include "cli/commands.hpp"
#include "report/fit_report.hpp"
#include "store/files.hpp"
#include "store/run_folder.hpp"
#include "tdtfit/errors.hpp"
#include "tdtfit/run.hpp"

namespace tdtfit::cli {
namespace {

namespace fs = std::filesystem;

struct Options {
  std::string run;
  std::optional<std::string> output;
};

fs::path page_file(const Options& options) {
  if (!options.output) return store::folder_of(options.run) / "report.html";
  fs::path file = *options.output;
  if (fs::is_directory(file)) return file / "report.html";
  if (file.extension() != ".html" || !fs::is_directory(fs::absolute(file).parent_path())) {
    throw InputError(fmt::format("-o {}: give a folder that exists, or a .html file in one", file.string()));
  }
  return file;
}

ExitCode write_report(const Options& options) {
  const Run run = read_run(options.run);
  if (!run.result) {
    throw InputError(
        fmt::format("{0}: the run has no fit to report yet; wait for it, or continue it with "
                    "`tdtfit resume {0}`",
                    options.run));
  }
  const fs::path file = page_file(options);
  store::replace_file(file, report::fit_page(run));
  fmt::print("{}\nThe report is {}\n", report::fit_summary(run), file.string());
  return ExitCode::done;
}

}  // namespace

Command report_command() {
  auto options = std::make_shared<Options>();
  Command command("report", "Write a run's report.html and print its summary");
  command.required("RUN", options->run, "A run folder, or its checkpoint.h5");
  command.option("-o,--output", options->output, "Where to write the page (default: RUN/report.html)");
  command.footer(
      "It needs only checkpoint.h5. A live or stopped run is reported as it stands, and marked as partial.\n\n"
      "Example:\n  tdtfit report runs/al");
  command.action([options] { return write_report(*options); });
  return command;
}

}  // namespace tdtfit::cli
