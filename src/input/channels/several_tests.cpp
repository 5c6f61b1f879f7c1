#include "input/channels/several_tests.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "input/limits.hpp"
#include "input/table/heading.hpp"
#include "input/table/labels.hpp"
#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

using RowGroups = std::vector<std::vector<std::uint32_t>>;

constexpr double large_share = 0.25;  // Of the range of the load. No single test goes back so far in one row.

/// The ways in which a sequence of rows is no single curve.
struct Breaks {
  std::size_t leaps = 0;    ///< The load goes back, as where one test follows another.
  std::size_t zigzags = 0;  ///< The response jumps to and fro, as where tests take turns.
};

class Scatterplot {
 public:
  explicit Scatterplot(const Rows& rows)
      : loads_(rows.columns[0]), responses_(rows.columns[1]), width_(range_of(loads_)), height_(range_of(responses_)) {}

  /// Of these rows in their order, or of all if none are given.
  Breaks breaks(std::span<const std::uint32_t> rows = {}) const {
    const auto row = [&](std::size_t i) { return rows.empty() ? i : rows[i]; };
    constexpr double jump = 0.02;  // Of the range of the response, and above the noise of most load cells.
    Breaks found;
    double rise = 0;
    for (std::size_t i = 1; i < (rows.empty() ? loads_.size() : rows.size()); ++i) {
      const double step = loads_[row(i)] - loads_[row(i - 1)];
      const double advance = loads_[row(i - 1)] - loads_[row(0)];
      const double change = responses_[row(i)] - responses_[row(i - 1)];
      if (std::abs(step) > large_share * width_ && step * advance < 0) ++found.leaps;
      if (std::abs(change) <= jump * height_) continue;
      if (change * rise < 0) ++found.zigzags;
      rise = change;
    }
    return found;
  }

  /// Whether the groups go over the same loads in one direction, unlike the stages or the cycles of one test.
  bool side_by_side(const RowGroups& groups) const {
    constexpr double least_overlap = 1.25;
    double forward = 0;
    double backward = 0;
    for (const auto& rows : groups) {
      const double travel = loads_[rows.back()] - loads_[rows.front()];
      (travel > 0 ? forward : backward) += std::abs(travel);
    }
    return std::max(forward, backward) > least_overlap * width_ && std::min(forward, backward) < large_share * width_;
  }

 private:
  static double range_of(const std::vector<double>& values) {
    const auto [low, high] = std::ranges::minmax(values);
    return high - low;
  }

  const std::vector<double>& loads_;
  const std::vector<double>& responses_;
  double width_;
  double height_;
};

bool is_condition(const Column& column) { return condition_in(column).has_value(); }

/// The columns that might name a test or its condition, those of a condition first.
std::vector<Labels> possible_labels(const Table& table, const Rows& rows, const std::vector<Channel>& channels) {
  constexpr std::size_t most = 6;  // Every combination of them is tried.
  std::vector<Column> columns = table.labels;
  std::ranges::copy_if(table.columns, std::back_inserter(columns), [&](const Column& column) {
    const Meaning meaning = meaning_of(column.name);
    return column.index != channels[0].column.index && column.index != channels[1].column.index &&
           (is_condition(column) || meaning == Meaning::unknown || meaning == Meaning::index);
  });
  if (columns.empty()) return {};
  std::stable_partition(columns.begin(), columns.end(), is_condition);
  std::vector<Labels> labels = read_labels(table, columns, rows.lines);
  std::erase_if(labels, [](const Labels& each) {
    return each.values.size() < 2 || each.values.size() * rows_of_a_curve > each.of_row.size();
  });
  labels.resize(std::min(labels.size(), most));
  return labels;
}

}  // namespace

void refuse_several_tests(const Table& table, const Rows& rows, const std::vector<Channel>& channels) {
  constexpr std::size_t rows_per_zigzag = 20;  // Rarer ones are spikes, or the turns of a cyclic test.
  const Scatterplot plot(rows);
  const Breaks whole = plot.breaks();
  const bool interleaved = whole.zigzags * rows_per_zigzag > rows.lines.size();
  if (whole.leaps == 0 && !interleaved) return;

  // The best columns leave the fewest breaks, in the fewest tests, and give the most of their conditions.
  const std::vector<Labels> labels = possible_labels(table, rows, channels);
  std::optional<std::tuple<std::size_t, std::size_t, int>> best;
  std::vector<const Labels*> best_labels;
  for (unsigned set = 1; set < 1U << labels.size(); ++set) {
    std::vector<const Labels*> chosen;
    int others_less_conditions = 0;
    for (std::size_t i = 0; i < labels.size(); ++i) {
      if ((set >> i & 1U) == 0) continue;
      chosen.push_back(&labels[i]);
      others_less_conditions += is_condition(labels[i].column) ? -1 : 1;
    }
    const RowGroups groups = group_rows(chosen);
    if (groups.size() * rows_of_a_curve > rows.lines.size() || !plot.side_by_side(groups)) continue;
    Breaks left;
    for (const auto& group : groups) {
      const Breaks own = plot.breaks(group);
      left = {left.leaps + own.leaps, left.zigzags + own.zigzags};
    }
    // Fewer rows have fewer breaks, so most of them must go.
    constexpr std::size_t reduction = 4;
    const bool explained =
        reduction * left.leaps < whole.leaps || (interleaved && reduction * left.zigzags < whole.zigzags);
    const std::tuple score(left.leaps + (interleaved ? left.zigzags : 0), groups.size(), others_less_conditions);
    if (!explained || (best && score >= *best)) continue;
    best = score;
    best_labels = chosen;
  }
  if (!best) return;
  std::vector<std::string> names;
  std::vector<std::string> positions;
  for (const Labels* each : best_labels) {
    names.push_back(each->column.describe());
    positions.push_back(std::to_string(each->column.index + 1));
  }
  throw InputError(fmt::format("{}:{}: the table holds {} tests, told apart by {}. {}", table.file, table.first_line,
                               std::get<1>(*best), text::join(names, " and "),
                               remedy(table.place, {{"split_by", fmt::format("[{}]", text::join(positions))}})));
}

}  // namespace tdtfit::input
