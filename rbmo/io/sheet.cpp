#include "rbmo/io/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/cell_number.hpp"

namespace rbmo::io {
namespace {

Cell::Kind kind_of(std::string_view text) {
  if (cell_number(text)) return Cell::Kind::numeral;
  if (is_missing_mark(text)) return Cell::Kind::missing;
  const bool is_rule = text.find_first_not_of('-') == std::string_view::npos;
  const bool has_only_digits_and_marks = text.find_first_not_of("0123456789.,+-*()") == std::string_view::npos;
  const bool is_infinity = text.size() <= 4 && lower_case(text).ends_with("inf");
  return starts_with_error(text) || is_infinity || (has_only_digits_and_marks && !is_rule) ? Cell::Kind::malformed
                                                                                           : Cell::Kind::word;
}

[[noreturn]] void refuse(const std::string& where, std::size_t limit, std::string_view what) {
  throw InputError(fmt::format("{}: the table is past the limit of {} {}", where, limit, what));
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  const auto is_visible = [](unsigned char c) { return c > ' ' && c < 0x80; };
  if (!text.empty() && is_visible(text.front()) && is_visible(text.back())) return text;
  for (std::size_t before = std::string_view::npos; text.size() != before;) {
    before = text.size();
    for (const std::string_view blank : {" ", "\t", "\n", "\r", "\f", "\u00A0", "\u200B"}) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

Cell Cell::of_text(std::string_view text) {
  text = trimmed(text);
  return {std::string(text), kind_of(text)};
}

const Cell& Row::operator[](std::size_t column) const {
  static const Cell empty;
  return column < cells.size() ? cells[column] : empty;
}

bool Row::has_number() const { return std::ranges::any_of(cells, &Cell::is_number); }

void Sheet::add(Row row) {
  if (row.cells.size() > most_table_columns) refuse(where(row.line), most_table_columns, "columns");
  while (!row.cells.empty() && row.cells.back().text.empty()) row.cells.pop_back();
  if (row.cells.empty()) return;
  row.cells.shrink_to_fit();
  charge(row.line, row.cells.size(), 0);
  if (rows.size() == most_table_rows) refuse(where(row.line), most_table_rows, "rows");
  rows.push_back(std::move(row));
}

void Sheet::charge(std::size_t line, std::size_t cells, std::size_t bytes) {
  cell_count += cells;
  text_bytes += bytes;
  if (cell_count > most_table_cells) refuse(where(line), most_table_cells, "cells");
  if (text_bytes > most_table_text) refuse(where(line), most_table_text >> 20, "MB of text");
}

std::string Sheet::where(std::size_t line) const { return fmt::format("{}{}{}", file, place, line); }

}  // namespace rbmo::io
