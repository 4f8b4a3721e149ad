#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "libcore/estimate.hpp"
#include "libcore/number_text.hpp"

namespace rbmo::report {

/// Where people see a block. Its fields and its CSV file do not depend on this.
enum class Shown { everywhere, in_text, on_page };

/// One value of a table or a figure. An empty one is left out of results.json, and is blank in the other forms.
struct Cell {
  using Value = std::variant<std::monostate, std::string, double, std::size_t, bool, Estimate>;

  // These are implicit, so that a row can be written as a list of its values.
  Cell() = default;
  Cell(std::string words) : value(std::move(words)) {}
  Cell(const char* words) : value(std::string(words)) {}
  Cell(double number) : value(number) {}
  Cell(std::size_t count) : value(count) {}
  Cell(bool flag) : value(flag) {}
  Cell(const Estimate& estimate) : value(estimate) {}
  template <class Given>
  Cell(const std::optional<Given>& given) : Cell(given ? Cell(*given) : Cell()) {}

  [[nodiscard]] bool empty() const { return std::holds_alternative<std::monostate>(value); }

  Value value;
  std::optional<std::string> wording;  // What people read in place of the value.
  std::string link;                    // A relative address, to which the cell links on the page.
  Notation notation = Notation::by_size;
};

/// The cell, marked as a probability.
[[nodiscard]] Cell probability(Cell cell);

/// A cell that people read as `wording`, and programs as its value.
[[nodiscard]] Cell worded(Cell cell, std::string wording);

/// What people read: the wording, or else the rounded value. A NaN is a dash, and a flag is "yes" or blank.
[[nodiscard]] std::string cell_text(const Cell& cell);

/// The same, but of an estimate its value alone, with the digits that its interval supports.
[[nodiscard]] std::string value_text(const Cell& cell);
/// "1.95e-3 to 2.01e-3". Empty unless the cell has an estimate with an interval, and no wording.
[[nodiscard]] std::string interval_text(const Cell& cell);
/// A cell that people read as `value_text`.
[[nodiscard]] Cell without_interval(Cell cell);

/// "1.2 to 3.4", as `cell_text` words each end, but both in one notation.
[[nodiscard]] std::string range_text(const Cell& low, const Cell& high);

/// "time (year)", or "time" without a unit.
[[nodiscard]] std::string labelled(const std::string& label, const std::string& unit);

/// "95%" for 0.95.
[[nodiscard]] std::string percent_text(double share);

/// A column reaches each form for which it has a name.
struct Column {
  std::string key;               // In results.json.
  std::string label;             // In the text and on the page, which leave out a column that is wholly blank.
  std::vector<std::string> csv;  // One header, or three for an estimate and its bounds. A flag is written as 1 or 0.
  std::optional<std::string> page_label;  // In place of `label` on the page, which has room for more words.
};

/// The label of a column that people see, but that needs no heading.
inline constexpr const char* no_heading = " ";

/// The CSV headers `name`, `name_low` and `name_high`.
[[nodiscard]] std::vector<std::string> with_bounds(const std::string& name);

struct Table {
  std::vector<Column> columns;
  std::vector<std::vector<Cell>> rows;  // A short row ends in empty cells.
  std::string file;                     // The name of its CSV file, if it is one.
  Shown shown = Shown::everywhere;
  /// Further rows for the CSV file alone. They are made one at a time, since so many cells would fill the memory.
  std::size_t generated_rows = 0;
  std::function<std::vector<Cell>(std::size_t)> generate_row;
};

/// The row's cell in that column, or an empty one if the row is short.
[[nodiscard]] const Cell& cell_at(const std::vector<Cell>& row, std::size_t column);

/// Whether people would read nothing below the heading of that column.
[[nodiscard]] bool is_blank(const Table& table, std::size_t column);

struct Figure {
  std::string key;    // In results.json, with dots between the levels. Empty if it is no field.
  std::string label;  // Empty if people are not shown it.
  Cell cell;          // A figure whose cell is empty is left out of every form.
  std::string unit;
  std::optional<double> limit;  // It is met if the upper end of the interval is within it. Only the page shows it.
  std::optional<std::string> page_label;  // In place of `label` on the page, which has room for more words.
  std::string remark;
  std::vector<Figure> parts;  // Those of which it is the sum.
  bool is_pof = false;        // A probability of failure, beside which the page gives its reliability index.
};

/// The figure, marked as a probability of failure.
[[nodiscard]] Figure as_pof(Figure figure);

/// The reliability index, beta = -Phi^-1(pof), of a cell's number or estimate. Empty for a probability of 0 or 1.
[[nodiscard]] Cell reliability_index(const Cell& pof);

struct Figures {
  std::string heading;
  std::vector<Figure> figures;
  Shown shown = Shown::everywhere;
};

/// The text has the paragraphs in their order. The page puts the lead and the alerts first, and lists the assumptions
/// below its charts.
enum class Style {
  plain,
  lead,        // The result in one sentence.
  alert,       // What a reader must not miss, even one who stops at the lead.
  note,        // How to read the figures, or how they came about.
  assumption,  // What the figures rest on.
  heading,
  item,  // Neighbouring items make a list.
  code
};

struct Paragraph {
  std::string text;  // The terminal gets it as it is, with a final line break if it has none.
  Style style = Style::plain;
  Shown shown = Shown::everywhere;
};

using Block = std::variant<Paragraph, Figures, Table>;

[[nodiscard]] Shown where_shown(const Block& block);

}  // namespace rbmo::report
