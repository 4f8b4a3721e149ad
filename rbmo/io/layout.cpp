#include "rbmo/io/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/cell_number.hpp"
#include "rbmo/io/header_search.hpp"
#include "rbmo/io/vocabulary.hpp"

namespace rbmo::io {
namespace {

/// Drops the empty columns to the left of a table that does not start at the edge.
void drop_margin(std::vector<Row>& rows) {
  std::ptrdiff_t margin = most_table_columns;
  const auto indent = [](const Row& row) {
    return std::ranges::find_if(row.cells, [](const Cell& cell) { return !cell.text.empty(); }) - row.cells.begin();
  };
  for (const Row& row : rows) {
    if (!row.is_comment && (row.cells.size() > 1 || row[0].is_number())) margin = std::min(margin, indent(row));
  }
  for (Row& row : rows) row.cells.erase(row.cells.begin(), row.cells.begin() + std::min(margin, indent(row)));
}

/// One warning for all the rows that are left out for the same reason.
class OmittedRows {
 public:
  explicit OmittedRows(std::string_view reason) : reason_(reason) {}

  void add(const Row& row) {
    if (first_ == nullptr || row.line < first_->line) first_ = &row;
    ++count_;
  }

  void report(Sheet& sheet) const {
    if (first_ == nullptr) return;
    constexpr std::size_t enough_text = 60;  // By which the user can recognise the row.
    std::string text;
    for (const Cell& cell : first_->cells) {
      if (!cell.text.empty() && !cell.is_merged && text.size() < enough_text)
        text += (text.empty() ? "" : " ") + cell.text;
    }
    sheet.warnings.push_back(fmt::format("{}: this row ('{}') {}, so it is left out{}", sheet.where(first_->line),
                                         text.substr(0, longest_cell_quote), reason_,
                                         count_ > 1 ? fmt::format(", as are {} more", count_ - 1) : ""));
  }

 private:
  std::string_view reason_;
  const Row* first_ = nullptr;
  std::size_t count_ = 0;
};

bool is_labelled_total(const Row& row) {
  const auto first = std::ranges::find_if(row.cells, [](const Cell& cell) { return cell.kind != Cell::Kind::missing; });
  return first != row.cells.end() && first->is_word() && names_total(first->text);
}

/// Whether the last row lacks a cell that every other row has, and holds the sum of a column.
bool ends_with_total(const Sheet& sheet, const Layout& layout) {
  if (layout.data_rows.size() < 3) return false;
  const Row& last = sheet.rows[layout.data_rows.back()];
  const auto value_of = [](const Cell& cell) { return cell_number(cell.text).with_point.value_or(0); };
  bool lacks_cell = false, holds_sum = false;
  for (std::size_t column = 0; column < layout.columns; ++column) {
    const bool is_empty = last[column].text.empty();
    if (!is_empty && !last[column].is_number()) return false;
  }
  for (std::size_t column = 0; column < layout.columns && !lacks_cell; ++column) {
    lacks_cell =
        last[column].text.empty() && std::all_of(layout.data_rows.begin(), layout.data_rows.end() - 1,
                                                 [&](std::size_t i) { return !sheet.rows[i][column].text.empty(); });
  }
  for (std::size_t column = 0; column < last.cells.size() && lacks_cell && !holds_sum; ++column) {
    double sum = 0;
    std::size_t terms = 0;
    for (auto i = layout.data_rows.begin(); i + 1 != layout.data_rows.end(); ++i) {
      const double value = value_of(sheet.rows[*i][column]);
      sum += value;
      terms += value != 0 ? 1 : 0;
    }
    constexpr double sum_rounding = 1e-9;  // Relative; the terms may have been added in another order.
    holds_sum = terms > 1 && sum > 0 && std::abs(value_of(last[column]) - sum) <= sum_rounding * sum;
  }
  return holds_sum;
}

bool repeats_header(const Row& row, const Layout& layout) {
  if (row.cells.empty() || (row.has_number() && !row[0].is_word())) return false;
  return std::ranges::any_of(layout.header_rows, [&](const std::vector<std::string>& texts) {
    return std::ranges::equal(row.cells, texts, [](const Cell& cell, const std::string& text) {
      return cell.text.size() >= text.size() && with_plain_spaces(cell.text) == text;
    });
  });
}

/// Where the footer starts: remarks at the end, or rows of words after an empty line.
std::size_t end_of_data(const Sheet& sheet, const HeaderSearch& found) {
  std::size_t end = sheet.rows.size();
  for (std::size_t i = end; i > found.first_row + 1; --i) {
    const Row& row = sheet.rows[i - 1];
    const bool is_remark = row.is_comment || found.shape.is_remark(row, sheet.separator);
    if (!is_remark && (found.shape.fits(row) || !row[0].is_word())) break;
    const bool follows_gap = row.line > sheet.rows[i - 2].line + 1;
    if ((is_remark && end == i) || (follows_gap && found.shape.width > 1)) end = i - 1;
  }
  return end;
}

void select_data(Sheet& sheet, HeaderSearch& found) {
  Layout& layout = found.layout;
  OmittedRows totals("holds totals"), remarks("is a remark and not data"), comments("starts as a comment does");
  const std::size_t end = end_of_data(sheet, found);
  const bool starts_with_names = found.shape.numeric.empty() || found.shape.numeric[0] > 0;
  std::size_t hidden = 0;
  for (std::size_t i = found.first_row; i < sheet.rows.size(); ++i) {
    const Row& row = sheet.rows[i];
    if (row.is_comment) {
      if (starts_with_names && row.cells.size() > 1 && found.shape.fits(row)) comments.add(row);  // A part named #3.
    } else if (is_labelled_total(row)) {
      totals.add(row);
    } else if (repeats_header(row, layout)) {
      continue;
    } else if (i >= end ||
               (layout.data_rows.empty() && layout.columns > 1 && found.shape.is_remark(row, sheet.separator))) {
      remarks.add(row);
    } else {
      layout.data_rows.push_back(i);
      hidden += row.is_hidden ? 1 : 0;
    }
  }
  if (layout.data_rows.size() * layout.columns > most_table_cells) {
    throw InputError(fmt::format("{}: the table is past the limit of {} cells", sheet.file, most_table_cells));
  }
  if (ends_with_total(sheet, layout)) {
    totals.add(sheet.rows[layout.data_rows.back()]);
    layout.data_rows.pop_back();
  }
  for (const OmittedRows& omitted : {totals, remarks, comments}) omitted.report(sheet);
  if (hidden > 0) sheet.warnings.push_back(fmt::format("{}: its {} hidden rows are read too", sheet.file, hidden));
}

[[noreturn]] void refuse_width(const Sheet& sheet, const Row& row, std::size_t columns, std::string_view advice) {
  throw InputError(fmt::format("{}: this row has {} cell{}, but the table has {} column{}{}", sheet.where(row.line),
                               row.cells.size(), row.cells.size() == 1 ? "" : "s", columns, columns == 1 ? "" : "s",
                               sheet.separator == ',' ? advice : ""));
}

void check_widths(Sheet& sheet, const Layout& layout) {
  const bool is_aligned = sheet.separator == ' ';
  for (const std::size_t i : layout.data_rows) {
    Row& row = sheet.rows[i];
    // The corner of a grid is empty, and blanks cannot show that.
    if (is_aligned && i == layout.data_rows[0] && layout.columns > 2 && row.cells.size() + 1 == layout.columns &&
        layout.headers.empty()) {
      row.cells.insert(row.cells.begin(), Cell());
    }
    if (row[layout.columns].is_number() || (is_aligned && row.cells.size() < layout.columns)) {
      refuse_width(sheet, row, layout.columns, "; a comma inside a number needs quotes around the number");
    }
  }
}

}  // namespace

Layout find_layout(Sheet& sheet, const std::vector<std::string>& wanted) {
  drop_margin(sheet.rows);
  HeaderSearch found = search_header(sheet, wanted);
  Layout& layout = found.layout;
  // Between commas, more numbers than headers are most likely numbers with decimal commas.
  const bool header_sets_width = sheet.separator == ',' && !layout.headers.empty();
  layout.columns = header_sets_width ? layout.headers.size() : std::max(found.shape.width, layout.headers.size());
  select_data(sheet, found);
  if (layout.data_rows.empty()) throw InputError(fmt::format("{}: the table has no row of numbers", sheet.file));
  if (!layout.headers.empty()) layout.headers.resize(layout.columns);
  check_widths(sheet, layout);
  return layout;
}

Layout layout_below(Sheet& sheet, std::size_t header_row) {
  Layout layout{.columns = sheet.rows.at(header_row).cells.size()};
  for (const Cell& cell : sheet.rows[header_row].cells) layout.headers.push_back(with_plain_spaces(cell.text));
  layout.header_rows = {layout.headers};
  const auto is_unit = [](const Cell& cell) {
    const bool is_bracketed = cell.text.find_first_of("([") == 0 && cell.text.find(',') == std::string::npos;
    return is_bracketed || cell.text.find_first_not_of("-=_:") == std::string::npos || cell.text == "mm" ||
           cell.text == "in" || cell.text == "MPa" || cell.text == "ksi";
  };
  OmittedRows totals("holds totals"), comments("starts as a comment does");
  for (std::size_t i = header_row + 1; i < sheet.rows.size(); ++i) {
    const Row& row = sheet.rows[i];
    if (row.is_comment && row.cells.size() == layout.columns) comments.add(row);  // Such as a location named #3.
    if (row.is_comment || repeats_header(row, layout)) continue;
    if (i == header_row + 1 && std::ranges::all_of(row.cells, is_unit)) continue;
    if (i + 1 == sheet.rows.size() && i > header_row + 2 && lower_case(row[0].text) == "total") {
      totals.add(row);
      continue;
    }
    if (row.cells.size() > layout.columns || (sheet.separator == ' ' && row.cells.size() < layout.columns)) {
      refuse_width(sheet, row, layout.columns, "; a cell with a comma needs quotes around it");
    }
    layout.data_rows.push_back(i);
  }
  for (const OmittedRows& omitted : {totals, comments}) omitted.report(sheet);
  return layout;
}

bool is_name_for(const std::string& name, const std::string& header) {
  const std::string plain = lower_case(with_plain_spaces(name));
  return !plain.empty() && (plain == lower_case(header) || plain == lower_case(without_unit(header)));
}

}  // namespace rbmo::io
