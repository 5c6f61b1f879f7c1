#include "analysis/compare/compare.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <memory>

#include "cli/commands.hpp"
#include "cli/long_command.hpp"
#include "report/comparison_report.hpp"
#include "run/comparison_job.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::cli {
namespace {

namespace fs = std::filesystem;

struct Options {
  std::vector<std::string> runs;
  std::string output;
  JobFlags flags;
};

/// A run goes by the name of its folder. Equal names gain the folder above, and then a number.
std::vector<std::string> names_of(const std::vector<fs::path>& paths) {
  std::vector<fs::path> folders;
  for (const fs::path& path : paths) {
    fs::path folder = fs::absolute(path).lexically_normal();
    if (!folder.has_filename() || folder.filename() == "checkpoint.h5") folder = folder.parent_path();
    folders.push_back(folder);
  }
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

void compare_runs(const Options& options, run::Job& job) {
  if (options.runs.size() < 2) throw InputError("compare needs at least two runs: tdtfit compare RUN RUN... -o DIR");
  const std::vector<fs::path> paths(options.runs.begin(), options.runs.end());
  const std::vector<Run> runs = run::share_runs(job, paths);
  for (std::size_t i = 0; i < runs.size(); ++i) {
    if (runs[i].result) continue;
    throw InputError(
        fmt::format("{0}: the run has no fit to compare yet; continue it with `tdtfit resume {0}`, or "
                    "leave it out",
                    options.runs[i]));
  }
  run::begin_comparison(job, runs);

  const analysis::Comparison comparison = analysis::compare(runs, names_of(paths), job.runner());
  if (job.leads()) {
    job.write("comparison.json", report::comparison_json(runs, comparison));
    job.write("comparison.csv", report::comparison_csv(comparison));
    job.write("comparison.html", report::comparison_page(runs, comparison));
    fmt::print("{}", report::comparison_summary(comparison));
  }
  job.finish();
}

}  // namespace

Command compare_command() {
  auto options = std::make_shared<Options>();
  Command command("compare", "Test whether fitted samples differ, and in what");
  command.required("RUN", options->runs, "Two or more run folders, or their checkpoint.h5 files");
  command.required("-o,--output", options->output, "The folder for comparison.html, .csv and .json");
  options->flags.declare(command);
  command.footer(
      "Each pair is refitted with one parameter set and, if that fails, with different initial states.\n"
      "The same command continues a comparison that was stopped.\n\n"
      "Example:\n  mpirun -np 4 tdtfit compare runs/annealed runs/drawn -o runs/comparison");
  command.on_every_rank();
  command.action([options] {
    std::vector<std::string> again{"compare"};
    again.insert(again.end(), options->runs.begin(), options->runs.end());
    again.insert(again.end(), {"-o", options->output});
    return run_job(options->output, options->flags, again, [&](run::Job& job) { compare_runs(*options, job); });
  });
  return command;
}

}  // namespace tdtfit::cli
