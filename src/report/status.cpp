#include "report/status.hpp"

#include <fmt/format.h>

#include <limits>
#include <string_view>

#include "report/json.hpp"
#include "report/numbers.hpp"

namespace tdtfit::report {
namespace {

bool is_fit(const RunStatus& status) { return status.command == "fit"; }

std::string_view state_of(const RunStatus& status) {
  if (status.run.progress.finished) return "finished";
  return status.holder ? "running" : "stopped";
}

/// The first part of the stage's name. Every run begins with a search.
std::string step_of(const Progress& progress) {
  if (progress.finished) return "done";
  return progress.stage.empty() ? "search" : progress.stage.substr(0, progress.stage.find('/'));
}

std::string row(std::string_view label, std::string_view text) { return fmt::format("{:<11}{}\n", label, text); }

std::string state_text(const RunStatus& status) {
  const std::string_view state = state_of(status);
  if (state == "running") return fmt::format("running ({})", *status.holder);
  if (state == "finished") return "finished";
  if (is_fit(status)) return "stopped; 'tdtfit resume' continues it";
  return fmt::format("stopped; its 'tdtfit {}' command continues it", status.command);
}

std::string progress_text(const Progress& progress) {
  std::string text;
  if (!progress.finished && !progress.stage.empty()) {
    text +=
        row("Stage", fmt::format("{}, {} of {} tasks done", progress.stage, progress.stage_done, progress.stage_tasks));
  }
  text += row("Tasks", fmt::format("{} done and saved in all stages", progress.saved_tasks));
  text += row("Time spent", duration_text(progress.seconds));
  if (progress.finished) return text;
  return text + row("Time left", progress.seconds_left
                                     ? fmt::format("about {} in this stage", duration_text(*progress.seconds_left))
                                     : "not known until a task of this stage has finished");
}

std::string extension_text(const RunStatus& status) {
  if (!status.extension) return "";
  const auto& [starts, draws] = *status.extension;
  return row("Extension", fmt::format("to {}{}; 'tdtfit resume --discard-extension' gives it up",
                                      count_of(starts, "start"), draws > 0 ? " and " + count_of(draws, "draw") : "")) +
         row("", "the finished result below stands until the extension is finished");
}

std::string result_text(const Study& study, const Result& result) {
  std::string text =
      row("Best fit", fmt::format("cost {:.6g}, reached by {} of {} starts{}", result.cost, result.starts_at_best,
                                  result.starts, result.complete ? "" : " so far (partial result)"));
  for (std::size_t i = 0; i < result.tests.size(); ++i) {
    const TestResult& test = result.tests[i];
    if (test.model.empty()) continue;
    text += row("", fmt::format("{}: RMS residual {:.4g} {}{}", test.name, test.rms,
                                study.tests.at(i).experiment.kind == TestKind::torsion ? "N m" : "Pa",
                                test.held_out ? " (held out)" : ""));
  }
  for (const ParameterResult& parameter : result.all_parameters()) {
    const model::ParameterSpec& info = spec_of(parameter.name);
    const bool judged = result.assessed || parameter.estimate.status == Status::fixed;
    text += row("", fmt::format("{}{} = {:.4g}{}{} ({})", info.name, parameter.sample ? " of " + *parameter.sample : "",
                                parameter.estimate.value, info.unit.empty() ? "" : " ", info.unit,
                                judged ? name_of(parameter.estimate.status) : "not assessed"));
  }
  return text;
}

void add_result(Json& json, const Result& result) {
  json["starts_done"] = result.starts;
  json["cost"] = result.cost;
  json["tests"] = json["parameters"] = Json::array();
  for (const TestResult& test : result.tests) json["tests"].push_back({{"name", test.name}, {"rms", test.rms}});
  for (const ParameterResult& parameter : result.all_parameters()) {
    json["parameters"].push_back({{"name", parameter.name},
                                  {"sample", or_null(parameter.sample)},
                                  {"value", parameter.estimate.value},
                                  {"status", name_of(parameter.estimate.status)}});
  }
}

}  // namespace

std::string status_text(const RunStatus& status) {
  const Run& run = status.run;
  const std::string text =
      row("Study", is_fit(status) ? run.study.name : fmt::format("a {} of runs", product_of(status.command))) +
      row("State", state_text(status)) + extension_text(status) + progress_text(run.progress);
  if (!is_fit(status)) return text;
  return text + (run.result ? result_text(run.study, *run.result) : row("Best fit", "none yet"));
}

std::string status_json(const RunStatus& status) {
  const Progress& progress = status.run.progress;
  Json json = {{"format", 1},
               {"kind", product_of(status.command)},
               {"state", state_of(status)},
               {"complete", progress.finished},
               {"job", or_null(status.holder)},
               {"stage", step_of(progress)},
               {"stage_done", progress.stage_done},
               {"stage_tasks", progress.stage_tasks},
               {"tasks_done", progress.saved_tasks},
               {"seconds", progress.seconds},
               {"seconds_left", progress.finished ? Json(0) : or_null(progress.seconds_left)}};
  if (is_fit(status)) {
    json["study"] = status.run.study.name;
    json["starts"] = status.run.study.search.starts;
    const std::optional<Extension>& extension = status.extension;
    json["extension"] = extension ? Json{{"starts", extension->starts}, {"draws", extension->draws}} : Json();
    add_result(json, status.run.result.value_or(Result{.cost = std::numeric_limits<double>::quiet_NaN()}));
  }
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string_view product_of(std::string_view command) {
  if (command == "compare") return "comparison";
  return command == "validate" ? "validation" : command;
}

std::string duration_text(double seconds) {
  if (seconds < 10) return fmt::format("{:.1f} s", seconds);
  if (seconds < 120) return fmt::format("{:.0f} s", seconds);
  if (seconds < 7200) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace tdtfit::report
