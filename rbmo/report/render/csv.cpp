#include "rbmo/report/render/csv.hpp"

#include <algorithm>
#include <cmath>
#include <string_view>

#include "libcore/parallel.hpp"
#include "libcore/text.hpp"

namespace rbmo::report {
namespace {

std::string csv_quoted(const std::string& words) {
  const std::size_t start = words.find_first_not_of(" \t\r\n");
  const bool is_formula = start != std::string::npos &&
                          std::string_view("=+-@").find(words[start]) != std::string_view::npos && !parse_number(words);
  const auto is_special = [](char c) {
    return c == ',' || c == ';' || c == '"' || c == '\t' || c == '\r' || c == '\n';
  };
  if (!is_formula && std::ranges::none_of(words, is_special)) return words;
  std::string text = is_formula ? "\"'" : "\"";
  for (const char c : words) text.append(c == '"' ? 2 : 1, c);
  return text + '"';
}

/// A spreadsheet would take "-inf" for a formula.
std::string csv_number(double value) { return std::isinf(value) ? csv_quoted(in_full(value)) : in_full(value); }

/// The cell's value, or with `part` 1 or 2 the lower or the upper bound of an estimate.
std::string csv_value(const Cell& cell, std::size_t part) {
  if (const auto* estimate = std::get_if<Estimate>(&cell.value)) {
    return csv_number(part == 0 ? estimate->value : part == 1 ? estimate->low : estimate->high);
  }
  if (part > 0) return "";
  if (const auto* words = std::get_if<std::string>(&cell.value)) return csv_quoted(*words);
  if (const auto* number = std::get_if<double>(&cell.value)) return csv_number(*number);
  if (const auto* count = std::get_if<std::size_t>(&cell.value)) return std::to_string(*count);
  if (const auto* flag = std::get_if<bool>(&cell.value)) return *flag ? "1" : "0";
  return "";
}

}  // namespace

std::string render_csv(const Table& table) {
  std::string text;
  for (const Column& column : table.columns) {
    for (const std::string& header : column.csv) text += csv_quoted(header) + ',';
  }
  if (text.empty()) return text;
  text.back() = '\n';
  const auto add_line = [&](const std::vector<Cell>& row, std::string& lines) {
    for (std::size_t i = 0; i < table.columns.size(); ++i) {
      for (std::size_t part = 0; part < table.columns[i].csv.size(); ++part) {
        lines += csv_value(cell_at(row, i), part);
        lines += ',';
      }
    }
    lines.back() = '\n';
  };
  for (const std::vector<Cell>& row : table.rows) add_line(row, text);
  constexpr std::size_t rows_in_piece = 1024;
  std::vector<std::string> pieces((table.generated_rows + rows_in_piece - 1) / rows_in_piece);
  parallel_for(pieces.size(), [&](std::size_t k) {
    for (std::size_t i = k * rows_in_piece; i < std::min((k + 1) * rows_in_piece, table.generated_rows); ++i)
      add_line(table.generate_row(i), pieces[k]);
  });
  std::size_t length = text.size();
  for (const std::string& piece : pieces) length += piece.size();
  text.reserve(length);
  for (const std::string& piece : pieces) text += piece;
  return text;
}

}  // namespace rbmo::report
