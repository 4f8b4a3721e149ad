#include "rbmo/io/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/cell_number.hpp"
#include "rbmo/io/units.hpp"

namespace rbmo::io {
namespace {

/// Within this range and its inverse, no difference or ratio of two cells overflows.
constexpr double largest_number = 1e150, smallest_number = 1e-150;

/// What the numerals of a column or a table show of their decimal mark.
struct MarkEvidence {
  bool point = false, comma = false;  // A numeral that can be read with this decimal mark only.
  bool groups = false;                // Such a numeral with the other mark between its thousands.
  bool has_point = false, has_comma = false;

  void add(const std::string& numeral, const CellNumber& number) {
    const bool own_point = numeral.find('.') != std::string::npos, own_comma = numeral.find(',') != std::string::npos;
    has_point |= own_point;
    has_comma |= own_comma;
    if (number.with_point.has_value() == number.with_comma.has_value()) return;
    (number.with_point ? point : comma) = true;
    groups |= number.with_point ? own_comma : own_point;
  }
};

char decimal_mark(const MarkEvidence& table, const MarkEvidence& column, char separator) {
  if (!table.point && !table.comma) return !column.has_comma ? '.' : separator == ';' && !column.has_point ? ',' : '\0';
  if (table.point && table.comma) return '\0';
  // Among 0.5 and 0.75, a lone 1,250 is as likely a slip as a thousand.
  const bool has_other_mark = table.point ? column.has_comma : column.has_point;
  if ((column.point || column.comma) && !table.groups && has_other_mark) return '\0';
  return table.point ? '.' : ',';
}

}  // namespace

Table::Table(Sheet sheet, Layout layout, std::string time_unit)
    : sheet_(std::move(sheet)), layout_(std::move(layout)), time_unit_(std::move(time_unit)) {
  std::vector<std::ptrdiff_t> balance(columns());
  for (std::size_t row = 0; row < rows(); ++row) {
    for (std::size_t column = 0; column < std::min(columns(), row_at(row).cells.size()); ++column) {
      const Cell& own = cell(row, column);
      if (!is_missing(row, column))
        balance[column] += own.is_number() || own.kind == Cell::Kind::unsaved_formula ? 1 : -1;
    }
  }
  for (const std::ptrdiff_t excess : balance) is_numeric_.push_back(excess > 0);
  find_decimal_marks();
}

void Table::find_decimal_marks() {
  MarkEvidence table;
  std::vector<MarkEvidence> by_column(columns());
  for (std::size_t row = 0; row < rows(); ++row) {
    for (std::size_t column = 0; column < std::min(columns(), row_at(row).cells.size()); ++column) {
      if (cell(row, column).kind != Cell::Kind::numeral) continue;
      const CellNumber number = cell_number(text(row, column));
      for (MarkEvidence* evidence : {&table, &by_column[column]}) evidence->add(text(row, column), number);
    }
  }
  for (const MarkEvidence& column : by_column) decimal_marks_.push_back(decimal_mark(table, column, sheet_.separator));
}

std::optional<std::size_t> Table::find_column(const std::string& header) const {
  const std::string name = with_plain_spaces(header);
  std::vector<const std::vector<std::string>*> candidates = {&layout_.headers};
  for (auto row = layout_.header_rows.rbegin(); row != layout_.header_rows.rend(); ++row) candidates.push_back(&*row);
  for (const std::vector<std::string>* row : candidates) {
    for (int pass = 0; pass < 3; ++pass) {
      const auto matches = [&](const std::string& own) {
        return pass == 0 ? own == name : pass == 1 ? lower_case(own) == lower_case(name) : is_name_for(name, own);
      };
      const auto found = static_cast<std::size_t>(std::ranges::find_if(*row, matches) - row->begin());
      if (found >= std::min(row->size(), columns())) continue;
      if (std::ranges::count_if(*row, matches) > 1) {
        throw InputError(fmt::format("{}: more than one column is named '{}'; give its number", sheet_.file, header));
      }
      return found;
    }
  }
  return {};
}

std::size_t Table::column(const std::string& header_or_number) const {
  if (const auto found = find_column(header_or_number)) return *found;
  const double number = parse_number(header_or_number).value_or(0);
  if (number >= 1 && number <= static_cast<double>(columns()) && number == std::floor(number)) {
    return static_cast<std::size_t>(number) - 1;
  }
  throw InputError(fmt::format("{} has no column '{}': {}", name(), header_or_number,
                               has_header()
                                   ? suggest(header_or_number, layout_.headers)
                                   : fmt::format("it has no header, so give a number from 1 to {}", columns())));
}

bool Table::is_missing(std::size_t row, std::size_t column) const {
  return cell(row, column).kind == Cell::Kind::missing;
}

double Table::numeral(std::size_t row, std::size_t column) const {
  const CellNumber number = cell_number(text(row, column));
  if (!number.is_ambiguous()) return number.with_point ? *number.with_point : *number.with_comma;
  if (decimal_marks_.at(column) == 0) {
    fail(row, fmt::format("{} is '{}', which could be {} or {}: use one decimal mark and no mark for thousands",
                          describe(column), text(row, column), *number.with_point, *number.with_comma));
  }
  return decimal_marks_[column] == '.' ? *number.with_point : *number.with_comma;
}

double Table::duration(std::size_t row, std::size_t column) const {
  constexpr double seconds_in_day = 86'400;
  for (const std::optional<Unit>& unit :
       {unit_in(time_unit_, Quantity::time), unit_named(time_unit_), unit_in(header(column), Quantity::time)}) {
    if (!unit || unit->quantity != Quantity::time) continue;
    return parse_number(text(row, column)).value_or(0) * (seconds_in_day / unit->factor);
  }
  fail(row, fmt::format("{} has the format of a duration, but its unit is not known: head the column 'hours', or set "
                        "units.time to one such as \"hour\", or format the cells as numbers",
                        describe(column)));
}

double Table::number(std::size_t row, std::size_t column) const {
  const Cell& own = cell(row, column);
  if (own.text.empty()) fail(row, fmt::format("{} is empty, but it must be a number", describe(column)));
  if (own.kind == Cell::Kind::date) {
    fail(row, fmt::format("{} has the format of a date ({}), but it must be a number", describe(column), own.text));
  }
  if (own.kind == Cell::Kind::unsaved_formula) {
    fail(row, fmt::format("{} is {}: open the workbook in a spreadsheet program, recalculate it and save it",
                          describe(column), own.text));
  }
  if (!own.is_number()) {
    fail(row, fmt::format("{} is '{}', but it must be a finite number", describe(column),
                          own.text.substr(0, longest_cell_quote)));
  }
  const double value = own.kind == Cell::Kind::numeral    ? numeral(row, column)
                       : own.kind == Cell::Kind::duration ? duration(row, column)
                                                          : parse_number(own.text).value_or(0);
  if (std::abs(value) > largest_number) {
    fail(row, fmt::format("{} is {}, past the limit of 1e150", describe(column), value));
  }
  return std::abs(value) < smallest_number ? 0 : value;
}

std::vector<double> Table::numbers(std::size_t column) const {
  std::vector<double> values(rows());
  for (std::size_t row = 0; row < rows(); ++row) values[row] = number(row, column);
  return values;
}

void Table::refuse_if_merged(std::size_t row, std::size_t column) const {
  if (!cell(row, column).is_merged) return;
  fail(row, fmt::format("{} is merged with another cell, so '{}' could count once or for each: unmerge them",
                        describe(column), text(row, column).substr(0, longest_cell_quote)));
}

std::string Table::describe(std::size_t column) const {
  if (column >= columns() || header(column).empty()) return fmt::format("column {}", column + 1);
  return fmt::format("column {} ('{}')", column + 1, header(column).substr(0, longest_cell_quote));
}

void Table::fail(std::size_t row, const std::string& problem) const {
  throw InputError(fmt::format("{}: {}", where(row), problem));
}

}  // namespace rbmo::io
