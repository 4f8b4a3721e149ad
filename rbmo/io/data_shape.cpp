#include "rbmo/io/data_shape.hpp"

#include <algorithm>
#include <map>
#include <string>

#include "rbmo/io/vocabulary.hpp"

namespace rbmo::io {
namespace {

/// A row of nothing but numbers says more about the data than a detail such as "Width (mm),50" does.
constexpr std::ptrdiff_t weight_of_pure_numbers = 8;

bool is_label(const Cell& cell) { return cell.is_word() && !result_word(cell.text); }

}  // namespace

DataShape shape_of(const Sheet& sheet, std::size_t first_row, const Row& header) {
  const auto weight_of = [](const Row& row) -> std::ptrdiff_t {
    if (row.is_comment || !row.has_number()) return 0;
    return std::ranges::any_of(row.cells, &Cell::is_word) ? 1 : weight_of_pure_numbers;
  };
  DataShape shape;
  std::map<std::size_t, std::ptrdiff_t> votes;
  std::ptrdiff_t most = 1;
  for (std::size_t i = first_row; i < sheet.rows.size(); ++i) {
    const std::size_t width = sheet.rows[i].cells.size();
    const std::ptrdiff_t weight = weight_of(sheet.rows[i]);
    if (weight == 0 || (votes[width] += weight) < most) continue;
    most = votes[width];
    shape.width = width;
  }
  const std::size_t columns = sheet.separator == ' ' ? shape.width : std::max(shape.width, header.cells.size());
  std::vector<std::ptrdiff_t> numbers(columns), words(columns);
  for (std::size_t i = first_row; i < sheet.rows.size(); ++i) {
    const Row& row = sheet.rows[i];
    const std::ptrdiff_t weight = sheet.separator == ' ' && row.cells.size() != columns ? 0 : weight_of(row);
    for (std::size_t column = 0; column < std::min(columns, row.cells.size()); ++column) {
      if (row[column].is_number() || row[column].kind == Cell::Kind::unsaved_formula) numbers[column] += weight;
      if (row[column].is_word()) words[column] += weight;
    }
  }
  for (std::size_t column = 0; column < columns; ++column) {
    if (numbers[column] > 0 && numbers[column] >= words[column]) shape.numeric.push_back(column);
  }
  return shape;
}

bool DataShape::fits(const Row& row) const {
  return std::ranges::none_of(numeric, [&](std::size_t column) { return is_label(row[column]); });
}

bool DataShape::is_remark(const Row& row, char separator) const {
  if (numeric.empty()) return false;
  if (separator == ' ' && row.cells.size() > width) {
    return is_label(row[numeric[0]]) || (numeric.size() > 1 && is_label(row[numeric[1]]) && row[width].is_word());
  }
  const auto own_cells =
      std::ranges::count_if(row.cells, [](const Cell& c) { return !c.text.empty() && !c.is_merged; });
  if (own_cells == 1 && is_label(row[0]) && (width > 1 || row[0].text.find(' ') != std::string::npos)) {
    return numeric[0] == 0 || row[0].text.find(' ') != std::string::npos;  // Else it is a part with empty cells.
  }
  return row.cells.size() != width && is_label(row[numeric[0]]) &&
         (separator == ' ' || (numeric[0] == 0 && !row.has_number()));
}

}  // namespace rbmo::io
