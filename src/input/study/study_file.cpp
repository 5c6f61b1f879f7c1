#include "input/study/study_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "input/corrections/pipeline.hpp"
#include "input/limits.hpp"
#include "input/study/defaults.hpp"
#include "input/study/parameters_table.hpp"
#include "input/study/split.hpp"
#include "input/study/test_keys.hpp"
#include "input/study/test_list.hpp"
#include "tdtfit/errors.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using Type = Setting::Type;

struct StudyKeys {
  Keys keys;
  Setting material = keys["material"];
  Setting parameters = keys["parameters"];
  Setting defaults = keys["defaults"];
  Setting table = keys["table"];
  Setting test = keys["test"];
  Setting search = keys["search"];
  Setting prior = keys["prior"];
  Setting specimens = keys["specimens"];
};

struct SearchKeys {
  Keys keys;
  Setting starts = keys["starts"];
  Setting seed = keys["seed"];
  Setting draws = keys["draws"];
};

struct CarriedPriorKeys {
  Keys keys;
  Setting from = keys["from"];
};

struct SpecimenKeys {
  Keys keys;
  Setting scatter = keys["scatter"];
};

void read_search(const Setting& table, Study& study) {
  const auto keys = read_keys<SearchKeys>(table);
  if (keys.starts) study.search.starts = static_cast<int>(keys.starts.integer(1, max_starts));
  if (keys.seed)
    study.search.seed = static_cast<std::uint64_t>(keys.seed.integer(0, std::numeric_limits<std::int64_t>::max()));
  if (keys.draws) study.sampling.draws = static_cast<int>(keys.draws.integer(1, max_draws));
}

std::optional<CarriedPrior> read_carried_prior(const Setting& table, const std::filesystem::path& folder) {
  const auto keys = read_keys<CarriedPriorKeys>(table);
  if (!table) return std::nullopt;
  if (!keys.from) keys.from.refuse_missing("Under [prior], add from = \"RUN\", the folder of a finished run");
  std::string run = keys.from.text();
  if (std::error_code error; !std::filesystem::exists(folder / run, error)) std::ranges::replace(run, '\\', '/');
  return CarriedPrior{.source = (folder / run).string()};
}

std::optional<double> read_scatter(const Setting& table) {
  const Setting scatter = read_keys<SpecimenKeys>(table).scatter;
  if (!scatter) return std::nullopt;
  return parse_scatter(scatter.spelling, fmt::format("{}: {}", scatter.place(), scatter.name()));
}

/// Each [[test]] and each row of the [table], in the order of the study file.
std::vector<Setting> stated_tests(const StudyKeys& keys, const std::filesystem::path& folder) {
  if (!keys.test && !keys.table) keys.test.refuse_missing("Add a [[test]] table, or a [table] of tests");
  if (keys.test && keys.test.type != Type::list) keys.test.refuse("must be written [[test]], with two brackets");
  std::vector<Setting> tests = keys.test ? keys.test.list() : std::vector<Setting>{};
  if (keys.table) {
    const std::vector<Setting> rows = read_test_list(keys.table, keys.defaults, folder);
    const auto later = std::ranges::find_if(tests, [&](const Setting& test) { return test.line > keys.table.line; });
    tests.insert(later, rows.begin(), rows.end());
  }
  return tests;
}

[[noreturn]] void refuse_one_too_many(const Setting& test) {
  test.refuse(fmt::format("is one more than the limit of {} tests. Split the study", max_tests));
}

void add_test(TestPlan next, const Setting& table, std::vector<TestPlan>& tests) {
  if (tests.size() == max_tests) refuse_one_too_many(table);
  if (std::ranges::any_of(tests, [&](const TestPlan& other) { return other.test.name == next.test.name; })) {
    table.refuse(fmt::format("has the name {} of an earlier one. Give each its own name; replicates may share a sample",
                             text::in_quotes(next.test.name)));
  }
  tests.push_back(std::move(next));
}

}  // namespace

double parse_scatter(std::string_view spelling, std::string_view what) {
  // Specimens of one material differ by some percent. More than this is a percentage without its sign.
  constexpr double largest_scatter = 0.3;
  const double scatter = text::parse_quantity(spelling, Dimension::strain, what);
  if (scatter < 0 || scatter > largest_scatter) {
    throw InputError(fmt::format("{}: {} must lie between 0 % and {:g} %. Write it as a percentage, such as \"2 %\"",
                                 what, text::in_quotes(spelling), 100 * largest_scatter));
  }
  return scatter;
}

StudyPlan plan_study(const std::string& text, const std::filesystem::path& file) {
  StudyPlan plan = plan_study(parse_settings(text, file.string()), file.parent_path(), Completeness::required);
  plan.study.name = file.stem().string();
  plan.study.text = text;
  return plan;
}

StudyPlan plan_study(const Setting& root, const std::filesystem::path& folder, Completeness completeness) {
  const auto keys = read_keys<StudyKeys>(root);
  StudyPlan plan{.parameters = keys.parameters};
  read_parameters(keys.parameters, plan.study);
  read_search(keys.search, plan.study);
  plan.study.carried_prior = read_carried_prior(keys.prior, folder);
  plan.study.scatter = read_scatter(keys.specimens);
  read_keys<TestKeys>(keys.defaults);
  const std::vector<Setting> tests = stated_tests(keys, folder);
  if (tests.size() > max_tests) refuse_one_too_many(tests[max_tests]);
  for (const Setting& table : tests) {
    for (auto& [test, lines, note] : split_test(with_defaults(table, keys.defaults), folder)) {
      TestPlan next = read_test_table(test, keys.material, folder, completeness);
      if (next.data) next.data->table.lines = std::move(lines);
      if (!note.empty()) next.test.notes.push_back(note);
      add_test(std::move(next), table, plan.tests);
    }
  }
  return plan;
}

Study carry_out(const StudyPlan& plan) {
  Study study = plan.study;
  for (const auto& [test, data] : plan.tests) {
    study.tests.push_back(data ? with_data(test, *data) : test);
    check_feasible(plan.study, study.tests.back(), plan.parameters);
  }
  return study;
}

Study parse_study(const std::string& text, const std::filesystem::path& file) {
  return carry_out(plan_study(text, file));
}

Study read_study(const std::filesystem::path& file) { return parse_study(read_study_text(file), file); }

std::string read_study_text(const std::filesystem::path& file) {
  std::string text = text::decode(text::read_bytes(file, max_study_bytes), file.string()).text;
  text::replace_all(text, "\u00A0", " ");  // Text pasted from a web page or a word processor has these.
  return text;
}

}  // namespace tdtfit::input
