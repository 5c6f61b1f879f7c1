#include "input/table/rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <span>
#include <utility>

#include "input/curve.hpp"
#include "input/remedy.hpp"
#include "input/table/cells.hpp"
#include "input/table/interruption.hpp"
#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

constexpr std::size_t longest_footer = 9;  // Rows of numbers.
constexpr std::size_t texts_examined = 10'000;
constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

/// The numbers of one column. Its decimal mark is known only when all of them have been seen.
class ColumnValues {
 public:
  void reserve(std::size_t rows) { values_.reserve(rows); }

  void add(const Number& number, Line cell) {
    if (number.ambiguous()) {
      alternatives_.emplace_back(values_.size(), number.with_comma.value_or(0));
      remember(cell.text.find(',') == std::string_view::npos ? ambiguous_point_ : ambiguous_comma_, cell);
    } else if (number && !(number.with_point && number.with_comma)) {
      remember(number.with_point ? point_ : comma_, cell);
    } else if (number && cell.text.size() == 3) {
      has_hundreds_ = true;
    }
    values_.push_back(number.with_point.value_or(number.with_comma.value_or(no_number)));
  }

  std::vector<double> finish(const Table& table, std::size_t rows) && {
    values_.resize(rows);
    std::erase_if(alternatives_, [&](const auto& alternative) { return alternative.first >= rows; });
    if (decimal_mark(table) == DecimalMark::comma) {
      for (const auto& [row, value] : alternatives_) values_[row] = value;
    }
    return std::move(values_);
  }

 private:
  static void remember(Line& first, Line cell) {
    if (first.number == 0) first = cell;
  }

  DecimalMark decimal_mark(const Table& table) const {
    if (point_.number > 0 && comma_.number > 0) {
      const auto [earlier, later] = std::ranges::minmax(point_, comma_, {}, &Line::number);
      throw InputError(fmt::format(
          "{}:{}: {} has another decimal mark than {} in line {}. Correct the one that is wrong", table.file,
          later.number, text::in_quotes(later.text), text::in_quotes(earlier.text), earlier.number));
    }
    if (point_.number > 0 || alternatives_.empty()) return DecimalMark::point;
    if (comma_.number > 0) return DecimalMark::comma;
    if (table.decimal) return *table.decimal;
    // 1.234 is taken at its face, unless the file has the habits of a country that writes a thousand so.
    if (ambiguous_comma_.number == 0 && table.separator != ';' && (!has_hundreds_ || table.separator == ','))
      return DecimalMark::point;
    const Line& cell = ambiguous_comma_.number > 0 ? ambiguous_comma_ : ambiguous_point_;
    const Number number = parse_cell(cell.text).number;
    throw InputError(
        fmt::format("{}:{}: {} is ambiguous: it is {} if the decimal mark is \",\" and {} if it is \".\". {}",
                    table.file, cell.number, text::in_quotes(cell.text), number.with_comma.value_or(0),
                    number.with_point.value_or(0), remedy(table.place, {{"decimal", "\",\""}})));
  }

  std::vector<double> values_;
  std::vector<std::pair<std::size_t, double>>
      alternatives_;                                        ///< Each ambiguous row, and its value with a decimal comma.
  Line point_, comma_, ambiguous_point_, ambiguous_comma_;  ///< The first cell of each kind.
  bool has_hundreds_ = false;
};

/// The rows that are left out, by their cause, so that one cause gives one warning.
class Faults {
 public:
  /// `kind` tells the causes apart, and `describe` puts one in words.
  template <class Describe>
  void add(std::size_t kind, std::size_t line, Describe describe) {
    const auto [found, is_new] = causes_.try_emplace(kind);
    Cause& cause = found->second;
    if (is_new) cause.text = describe();
    if (is_new || cause.runs.back().second + 1 < line) cause.runs.emplace_back(line, line);
    cause.runs.back().second = line;
  }

  /// Of the rows up to this line.
  std::vector<std::string> sentences(std::size_t last_line) const {
    std::vector<std::string> sentences;
    for (const auto& [kind, cause] : causes_) {
      std::vector<std::string> places;
      std::size_t rows = 0;
      for (auto [first, last] : cause.runs) {
        if (first > last_line) break;
        last = std::min(last, last_line);
        rows += last - first + 1;
        places.push_back(first == last ? fmt::format("{}", first) : fmt::format("{} to {}", first, last));
      }
      if (rows == 1) sentences.push_back(fmt::format("Line {} is left out: {}.", places.front(), cause.text));
      if (rows > 1)
        sentences.push_back(fmt::format("Lines {} are left out, {} rows in all: in the first, {}.", first_few(places),
                                        rows, cause.text));
    }
    return sentences;
  }

 private:
  struct Cause {
    std::string text;
    std::vector<std::pair<std::size_t, std::size_t>> runs;  ///< The first and last line of each.
  };
  std::map<std::size_t, Cause> causes_;
};

class RowReader {
 public:
  RowReader(const Table& table, const std::vector<Column>& columns, std::size_t required)
      : table_(table), columns_(columns), required_(required), values_(columns.size()), numbers_(columns.size()) {
    // Growing by halves would copy a long log twice. Room that is never written to costs no memory.
    std::size_t lines = 1;
    for (std::size_t at = 0; (at = table.text.find('\n', at)) != text::npos; ++at) ++lines;
    lines = std::min(lines, table.text.size() / (2 * table.columns.size()) + 1);
    rows_.lines.reserve(lines);
    for (ColumnValues& column : values_) column.reserve(lines);
    // The cells from just left of this table up to its first chosen column: a footer has its label there.
    labels_end_ = std::ranges::min(std::span(columns).first(required), {}, &Column::index).index;
    labels_begin_ = labels_end_;
    while (labels_begin_ > 0 && std::ranges::count(table.columns, --labels_begin_, &Column::index) > 0) continue;
  }

  void read(const Line& line) {
    if (const std::size_t mark = comment_mark(line.text); mark > 0) {
      ++rows_.comment_count;
      if (classify(line.text.substr(mark)) == Interruption::other_units) other_units_line_ = line.number;
      return;
    }
    split_cells(line.text, table_.separator, cells_);
    const bool after_blank = std::exchange(blank_, std::ranges::all_of(cells_, &std::string_view::empty));
    if (blank_) return;
    for (std::size_t i = 0; i < columns_.size(); ++i) numbers_[i] = number_in(columns_[i]);
    const auto found =
        static_cast<std::size_t>(std::ranges::count_if(std::span(numbers_).first(required_), &Number::operator bool));
    if (found == required_ && !is_shifted()) {
      add_row(line.number);
    } else {
      if (found == 0) note_text(line, after_blank);
      add_fault(line.number, found > 0 && (table_.separator != ' ' || cells_.size() <= table_.width));
    }
  }

  Rows finish(std::size_t spare) && {
    rows_.lines.resize(table_rows_);
    rows_.faults = faults_.sentences(table_end_);
    rows_.columns.resize(values_.size());
    for (std::size_t i = 0; i < values_.size(); ++i) {
      try {
        rows_.columns[i] = std::move(values_[i]).finish(table_, table_rows_);
      } catch (const InputError&) {
        if (i + spare < values_.size()) throw;
      }
    }
    return std::move(rows_);
  }

 private:
  Number number_in(const Column& column) const {
    const auto [number, suffix] = parse_cell(cell_at(cells_, column.index));
    if (suffix != column.suffix && !(suffix.empty() && number.with_point == 0.0)) return {};
    if (!table_.hints.decimal || table_.workbook) return number;
    return {number.with(*table_.hints.decimal), number.with(*table_.hints.decimal)};
  }

  /// Whether a row such as "Maximum, 73.3, 31.4" has text where earlier rows have none.
  bool is_labelled() {
    std::size_t labels = 0;
    for (std::size_t i = labels_begin_; i < labels_end_; ++i) {
      const std::string_view cell = cell_at(cells_, i);
      labels += !cell.empty() && !text::is_digit(cell.back()) && !parse_cell(cell).number ? 1 : 0;
    }
    usual_labels_ = rows_.lines.empty() ? labels : std::min(usual_labels_, labels);
    return labels > usual_labels_;
  }

  void refuse_extra_numbers(std::size_t line) const {
    if (table_.hints.separator || cells_.size() <= table_.width || !text::parse_number(cells_[table_.width])) return;
    throw InputError(fmt::format(
        "{}:{}: this row has {} cells, but the table has {}, so the columns cannot be told apart. "
        "A number may hold the separator, or a column may lack its heading. Correct the file, unless the cells at the "
        "right can be ignored. If so: {}",
        table_.file, line, cells_.size(), text::counted(table_.width, "column"),
        remedy(table_.place, {{"separator", separator_setting()}})));
  }

  std::string separator_setting() const {
    if (table_.separator == ' ') return "\"space\"";
    return table_.separator == '\t' ? "\"tab\"" : fmt::format("\"{}\"", table_.separator);
  }

  Interruption classify(std::string_view text) {
    if (rows_.lines.empty() || ++texts_ > texts_examined) return Interruption::remark;
    return classify_interruption(text, table_, columns_, required_);
  }

  /// Labels, or a title after a blank line, start a footer even if numbers follow.
  void note_text(const Line& line, bool after_blank) {
    const Interruption kind = classify(line.text);
    if (kind == Interruption::other_units) other_units_line_ = line.number;
    if (kind == Interruption::other_header) other_header_line_ = line.number;
    if (kind == Interruption::same_header && rows_.lines.size() == table_rows_) {
      under_title_ = false;
      other_header_line_ = 0;
    } else if (kind != Interruption::remark || (after_blank && !rows_.lines.empty())) {
      under_title_ = true;
    }
  }

  void add_row(std::size_t line) {
    if (other_units_line_ > 0) refuse_second_header(table_, other_units_line_, Interruption::other_units);
    refuse_extra_numbers(line);
    const bool labelled = is_labelled();
    for (std::size_t i = 0; i < columns_.size(); ++i)
      values_[i].add(numbers_[i], {cell_at(cells_, columns_[i].index), line});
    rows_.lines.push_back(static_cast<std::uint32_t>(line));
    if (under_title_ && !labelled && rows_.footer_numbers_line == 0) rows_.footer_numbers_line = line;
    // A long run of rows is data, and the text beside or above it a remark.
    if ((labelled || under_title_) && rows_.lines.size() - table_rows_ <= longest_footer) return start_footer(line);
    if (other_header_line_ > 0) refuse_second_header(table_, other_header_line_, Interruption::other_header);
    under_title_ = false;
    rows_.footer_numbers_line = 0;
    table_rows_ = rows_.lines.size();
    table_end_ = line;
    rows_.footer_line = 0;
  }

  void add_fault(std::size_t line, bool has_a_number) {
    const auto missing =
        static_cast<std::size_t>(std::ranges::find_if_not(numbers_, &Number::operator bool) - numbers_.begin());
    faults_.add(is_shifted() ? columns_.size() : missing, line, [&] { return cause(missing); });
    // A row with some of its numbers that follows the table directly is a part of it, and no footer.
    if (!has_a_number || rows_.footer_line > 0) return start_footer(line);
    table_end_ = line;
  }

  /// Without a separator, a row that lacks a cell does not show which.
  bool is_shifted() const { return table_.separator == ' ' && cells_.size() < table_.width; }

  std::string cause(std::size_t missing) const {
    if (is_shifted()) return fmt::format("it has {} of {} cells", cells_.size(), table_.width);
    const std::size_t index = columns_[missing].index;
    const std::string_view cell = cell_at(cells_, index);
    if (cell.empty()) return fmt::format("column {} is empty", index + 1);
    return fmt::format("{} in column {} is not a number", text::in_quotes(cell), index + 1);
  }

  void start_footer(std::size_t line) {
    if (rows_.footer_line == 0) rows_.footer_line = line;
  }

  const Table& table_;
  const std::vector<Column>& columns_;
  std::size_t required_;
  std::vector<ColumnValues> values_;
  std::vector<Number> numbers_;
  std::vector<std::string_view> cells_;
  std::size_t labels_begin_ = 0;
  std::size_t labels_end_ = 0;
  std::size_t usual_labels_ = 0;
  bool blank_ = false;  ///< The latest line.
  bool under_title_ = false;
  std::size_t texts_ = 0;
  std::size_t other_units_line_ = 0;
  std::size_t other_header_line_ = 0;
  Rows rows_;
  Faults faults_;
  // What lies beyond these is the footer, unless more of the table follows.
  std::size_t table_rows_ = 0;
  std::size_t table_end_ = 0;  ///< A line.
};

}  // namespace

Rows read_rows(const Table& table, const std::vector<Column>& columns, std::size_t required, std::size_t spare) {
  RowReader reader(table, columns, required);
  LineReader lines(table.text);
  const std::vector<std::uint32_t>& own = table.hints.lines;
  for (Line line; lines.next(line) && line.number <= table.hints.last_line;) {
    if (line.number >= table.first_line && (own.empty() || std::ranges::binary_search(own, line.number)))
      reader.read(line);
  }
  return std::move(reader).finish(spare);
}

}  // namespace tdtfit::input
