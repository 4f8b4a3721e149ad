#include "libcore/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <cmath>
#include <map>
#include <set>

#include "libcore/error.hpp"
#include "libcore/files.hpp"
#include "libcore/table_number.hpp"
#include "libcore/text.hpp"
#include "libcore/text_file.hpp"

namespace rbmo {
namespace {

bool is_number(const std::string& cell) { return static_cast<bool>(cell_number(cell)); }

/// A number that went wrong, such as 1..5 or inf, is no word: its row must be refused and not skipped.
bool is_word(const std::string& cell) {
  if (is_missing_mark(cell) || is_number(cell) || starts_with_error(cell) || boost::iequals(cell, "inf")) return false;
  return cell.find_first_not_of("0123456789.,+-*()") != std::string::npos ||
         cell.find_first_not_of('-') == std::string::npos;
}

bool is_unit_or_rule(const std::string& cell) {
  for (const char* unit : {"mm", "in", "MPa", "ksi"}) {
    if (cell == unit) return true;
  }
  return cell.find_first_of("([") == 0 || cell.find_first_not_of("-=_:") == std::string::npos;
}

/// What the rows of data look like.
struct Shape {
  std::size_t width = 0;  // The commonest.
  std::size_t first_numeric = 0;

  explicit Shape(const std::vector<CellRow>& rows) {
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> votes;
    std::size_t most = 0;
    for (const CellRow& row : rows) {
      const auto first = static_cast<std::size_t>(std::ranges::find_if(row.cells, is_number) - row.cells.begin());
      if (row.is_comment || first == row.cells.size()) continue;
      if (const std::size_t count = ++votes[{row.cells.size(), first}]; count >= most) {
        most = count;
        width = row.cells.size();
        first_numeric = first;
      }
    }
  }

  [[nodiscard]] bool is_data(const CellRow& row) const {
    if (row.is_comment || row.cells.size() <= first_numeric || is_word(row.cells[first_numeric])) return false;
    if (std::ranges::all_of(row.cells, [](const std::string& cell) { return cell == "-"; })) return false;  // No units.
    // An empty corner does not make a header data, nor does a year at its start a title.
    const bool has_words = std::any_of(row.cells.begin() + std::ptrdiff_t(first_numeric), row.cells.end(), is_word);
    if (!has_words)
      return row.cells.size() > 1 || width == 1 || is_number(row.cells[0]) || is_missing_mark(row.cells[0]);
    const bool is_sentence = row.cells.size() > width && width > first_numeric + 1 &&
                             is_word(row.cells[first_numeric + 1]) && is_word(row.cells[width]);
    if (is_sentence) return false;
    return row.cells.size() >= width ? std::ranges::any_of(row.cells, is_number) : first_numeric > 0;
  }

  /// Whether the row has a cell over each column, but for the first, which may be an index with no name.
  [[nodiscard]] bool spans(const CellRow& row) const {
    const auto filled = std::ranges::count_if(row.cells, [](const std::string& cell) { return !cell.empty(); });
    return row.cells.size() >= width && static_cast<std::size_t>(filled) + (width > 2 ? 1 : 0) >= width;
  }
};

/// Drops the empty columns to the left of a table that does not start at the edge.
void drop_margin(std::vector<CellRow>& rows) {
  std::ptrdiff_t margin = most_table_columns;
  const auto indent = [](const CellRow& row) {
    return std::ranges::find_if(row.cells, [](const std::string& cell) { return !cell.empty(); }) - row.cells.begin();
  };
  for (const CellRow& row : rows) {
    if (!row.is_comment && (row.cells.size() > 1 || is_number(row.cells[0]))) margin = std::min(margin, indent(row));
  }
  for (CellRow& row : rows) row.cells.erase(row.cells.begin(), row.cells.begin() + std::min(margin, indent(row)));
}

}  // namespace

Table::Table(Cells cells, std::string name) : name_(std::move(name)), place_(cells.place) {
  std::vector<CellRow>& all = cells.rows;
  drop_margin(all);
  const Shape shape(all);
  auto first = std::ranges::find_if(all, [&](const CellRow& row) { return shape.width > 0 && shape.is_data(row); });
  if (first == all.end()) throw InputError(fmt::format("{}: the table has no row of numbers", name_));

  const auto can_head = [&](const CellRow& row) {
    return shape.spans(row) && (cells.separator != ' ' || row.cells.size() == shape.width) &&
           !std::ranges::all_of(row.cells, is_unit_or_rule) &&
           (headers_.empty() || !is_unit_or_rule(row.cells.back()) || std::ranges::any_of(row.cells, is_number));
  };
  for (auto row = all.begin(); row != first; ++row) {
    if (!can_head(*row) || (row->is_comment && std::ranges::any_of(row->cells, is_number))) continue;
    if (row->is_comment) {
      other_headers_.push_back(row->cells);
    } else if (!headers_.empty() && std::ranges::any_of(row->cells, is_number) && cells.separator != ' ' &&
               std::ranges::none_of(headers_, is_number)) {
      first = row;  // Under a header, a word among numbers is a fault in the first row of data.
      break;
    } else {
      other_headers_.push_back(headers_ = row->cells);
    }
  }
  if (headers_.empty() && !other_headers_.empty()) headers_ = other_headers_.back();

  const auto is_footer = [&](const CellRow& row) {
    return row.is_comment || (!shape.is_data(row) && row.cells.size() != shape.width);
  };
  while (all.end() - first > 1 && is_footer(all.back())) all.pop_back();
  for (auto row = first; row != all.end(); ++row) {
    if (!row->is_comment && row->cells != headers_) rows_.push_back(std::move(*row));
  }
  columns_ = std::max(shape.width, headers_.size());
  if (rows() * columns_ > most_table_cells) {
    throw InputError(fmt::format("{}: the table is past the limit of {} cells", name_, most_table_cells));
  }
  check_widths(shape.width, cells.separator);
  find_decimal_mark(cells.separator);
}

Table::Table(Cells cells, std::string name, std::size_t header_row) : name_(std::move(name)), place_(cells.place) {
  other_headers_.push_back(headers_ = cells.rows.at(header_row).cells);
  columns_ = headers_.size();
  for (std::size_t i = header_row + 1; i < cells.rows.size(); ++i) {
    if (cells.rows[i].is_comment || cells.rows[i].cells == headers_) continue;
    const auto is_unit = [](const std::string& cell) {
      return is_unit_or_rule(cell) && cell.find(',') == std::string::npos;
    };
    if (i == header_row + 1 && std::ranges::all_of(cells.rows[i].cells, is_unit)) continue;
    const std::size_t width = rows_.emplace_back(std::move(cells.rows[i])).cells.size();
    if (width > columns_ || (cells.separator == ' ' && width < columns_)) {
      fail(rows() - 1,
           fmt::format("this row has {} cell{}, but the header has {}{}", width, width == 1 ? "" : "s", columns_,
                       cells.separator == ',' ? "; a cell with a comma needs quotes around it" : ""));
    }
  }
  find_decimal_mark(cells.separator);
}

void Table::check_widths(std::size_t usual, char separator) {
  for (std::size_t row = 0; row < rows(); ++row) {
    std::vector<std::string>& cells = rows_[row].cells;
    // The corner of a grid is empty, and blanks cannot show that.
    if (separator == ' ' && row == 0 && headers_.empty() && usual > 2 && cells.size() + 1 == usual)
      cells.insert(cells.begin(), "");
    const bool too_long = cells.size() > columns_ && is_number(cells[columns_]);
    if (too_long || (separator == ' ' && cells.size() < usual)) {
      fail(row, fmt::format("this row has {} cell{}, but the table has {} column{}{}", cells.size(),
                            cells.size() == 1 ? "" : "s", columns_, columns_ == 1 ? "" : "s",
                            separator == ',' ? "; a comma inside a number needs quotes around the number" : ""));
    }
  }
}

void Table::find_decimal_mark(char separator) {
  struct Evidence {
    bool point = false, comma = false, groups = false;
  };
  Evidence table;
  std::vector<Evidence> by_column(columns_);
  for (const CellRow& row : rows_) {
    for (std::size_t column = 0; column < std::min(columns_, row.cells.size()); ++column) {
      const std::string& cell = row.cells[column];
      const CellNumber number = cell_number(cell);
      if (number.with_point.has_value() == number.with_comma.has_value()) continue;
      for (Evidence* evidence : {&table, &by_column[column]}) {
        (number.with_point ? evidence->point : evidence->comma) = true;
        evidence->groups |= cell.find(number.with_point ? ',' : '.') != std::string::npos;
      }
    }
  }
  for (std::size_t column = 0; column < columns_; ++column) {
    char mark = table.point == table.comma ? '\0' : table.point ? '.' : ',';
    // Among 0.5 and 0.75, a lone 1,250 is as likely a slip as a thousand.
    const Evidence& own = by_column[column];
    const char stray = mark == '.' ? ',' : '.';
    const auto strays = [&](const CellRow& row) {
      return column < row.cells.size() && row.cells[column].find(stray) != std::string::npos;
    };
    if ((own.point || own.comma) && !table.groups && std::ranges::any_of(rows_, strays)) mark = 0;
    if (!table.point && !table.comma) {
      const auto has = [&](char c) {
        return std::ranges::any_of(rows_, [&](const CellRow& row) {
          return column < row.cells.size() && row.cells[column].find(c) != std::string::npos;
        });
      };
      mark = !has(',') ? '.' : separator == ';' && !has('.') ? ',' : '\0';
    }
    decimal_marks_.push_back(mark);
  }
}

std::optional<std::size_t> Table::find_column(std::string_view header) const {
  for (int pass = 0; pass < 3; ++pass) {
    const auto matches = [&](const std::string& own) {
      return pass == 0 ? own == header : boost::iequals(pass == 1 ? own : without_unit(own), header);
    };
    for (auto row = other_headers_.rbegin(); row != other_headers_.rend(); ++row) {
      const auto found = static_cast<std::size_t>(std::ranges::find_if(*row, matches) - row->begin());
      if (found >= std::min(row->size(), columns_)) continue;
      if (std::ranges::count_if(*row, matches) > 1) {
        throw InputError(fmt::format("{}: more than one column is named '{}'", name_, header));
      }
      return found;
    }
  }
  return {};
}

std::size_t Table::column(std::string_view header_or_number) const {
  if (const auto found = find_column(header_or_number)) return *found;
  const double number = parse_number(header_or_number).value_or(0);
  if (number >= 1 && number <= static_cast<double>(columns_) && number == std::floor(number)) {
    return static_cast<std::size_t>(number) - 1;
  }
  throw InputError(fmt::format("{} has no column '{}': {}", name_, header_or_number,
                               headers_.empty()
                                   ? fmt::format("it has no header, so give a number from 1 to {}", columns_)
                                   : suggest(header_or_number, headers_)));
}

bool Table::is_numeric(std::size_t column) const {
  std::ptrdiff_t balance = 0;
  for (std::size_t row = 0; row < rows(); ++row) {
    if (!is_missing(row, column)) balance += is_number(text(row, column)) ? 1 : -1;
  }
  return balance > 0;
}

const std::string& Table::text(std::size_t row, std::size_t column) const {
  static const std::string empty;
  const std::vector<std::string>& cells = rows_.at(row).cells;
  return column < cells.size() ? cells[column] : empty;
}

bool Table::is_missing(std::size_t row, std::size_t column) const { return is_missing_mark(text(row, column)); }

double Table::number(std::size_t row, std::size_t column) const {
  const std::string& cell = text(row, column);
  const CellNumber number = cell_number(cell);
  if (cell.empty()) fail(row, fmt::format("{} is empty, but it must be a number", describe(column)));
  if (!number)
    fail(row, fmt::format("{} is '{}', but it must be a finite number", describe(column), cell.substr(0, 80)));
  if (!number.is_ambiguous()) {
    // Within this range, no difference or ratio of two cells overflows.
    const double value = number.with_point ? *number.with_point : *number.with_comma;
    if (std::abs(value) > 1e150) fail(row, fmt::format("{} is {}, past the limit of 1e150", describe(column), value));
    return std::abs(value) < 1e-150 ? 0 : value;
  }
  if (decimal_marks_.at(column) == 0) {
    fail(row, fmt::format("{} is '{}', which could be {} or {}: use one decimal mark and no mark for thousands",
                          describe(column), cell, *number.with_point, *number.with_comma));
  }
  return decimal_marks_[column] == '.' ? *number.with_point : *number.with_comma;
}

std::vector<double> Table::numbers(std::size_t column) const {
  std::vector<double> values(rows());
  for (std::size_t row = 0; row < rows(); ++row) values[row] = number(row, column);
  return values;
}

bool Table::yes_or_no(std::size_t row, std::size_t column) const {
  static const std::set<std::string> yes = {"hit", "yes", "y", "true", "found"};
  static const std::set<std::string> no = {"miss", "no", "n", "false", "missed"};
  std::string word = lower_case(text(row, column));
  std::ranges::replace(word, ',', '.');
  if (yes.contains(word) || parse_number(word) == 1.0) return true;
  if (no.contains(word) || parse_number(word) == 0.0) return false;
  fail(row, fmt::format("'{}' in column {} must be 1 or 0, hit or miss, yes or no, or true or false", text(row, column),
                        column + 1));
}

double Table::header_number(std::size_t column) const {
  std::string_view header = column < headers_.size() ? std::string_view(headers_[column]) : "";
  header.remove_prefix(header.find_last_of("= ") + 1);  // As in "R = 0.1".
  const CellNumber number = cell_number(header);
  if (!number) throw InputError(fmt::format("{}: the header of {} must be a number", name_, describe(column)));
  return number.with_point && (!number.with_comma || header.find(',') == std::string_view::npos) ? *number.with_point
                                                                                                 : *number.with_comma;
}

std::string Table::describe(std::size_t column) const {
  if (column >= headers_.size() || headers_[column].empty()) return fmt::format("column {}", column + 1);
  return fmt::format("column {} ('{}')", column + 1, headers_[column].substr(0, 80));
}

void Table::fail(std::size_t row, const std::string& problem) const {
  throw InputError(fmt::format("{}{}{}: {}", name_, place_, line(row), problem));
}

Cells parse_cells(std::string_view bytes, const std::string& name) {
  if (bytes.starts_with("PK\3\4")) return xlsx_cells(bytes, name);
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(fmt::format("{} is an xls workbook, or has a password: save it as xlsx or CSV", name));
  }
  return split_cells(decode_text(bytes, name), name);
}

Table parse_table(std::string_view bytes, const std::string& name) { return {parse_cells(bytes, name), name}; }

Table read_table(const std::filesystem::path& path) {
  return parse_table(read_bytes(path, most_table_bytes), path.lexically_normal().string());
}

}  // namespace rbmo
