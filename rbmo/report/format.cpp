#include "rbmo/report/format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/text.hpp"

namespace rbmo::report {

std::string rounded(double value) {
  const double size = std::abs(value);
  if (size > 0 && size < 0.01) return fmt::format("{:.3e}", value);
  return size >= 1e4 && size < 1e9 ? fmt::format("{:.0f}", value) : fmt::format("{:.4g}", value);
}

std::string with_interval(const Estimate& estimate) {
  if (std::isnan(estimate.low)) return rounded(estimate.value) + "  (no interval)";
  return fmt::format("{}  ({} to {})", rounded(estimate.value), rounded(estimate.low), rounded(estimate.high));
}

std::string with_unit(const std::string& text, const std::string& unit) {
  return unit.empty() ? text : text + " " + unit;
}

std::string labelled(const std::string& label, const std::string& unit) {
  return unit.empty() ? label : fmt::format("{} ({})", label, unit);
}

std::string aligned(const std::vector<Row>& rows) {
  std::vector<std::size_t> widths;
  for (const Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i + 1 < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const Row& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (widths[i] > 0 || i + 1 == row.size()) line += fmt::format("  {:{}}", row[i], widths[i] + 1);
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

std::string csv_line(const Row& cells) {
  std::string line;
  for (const std::string& cell : cells) {
    if (&cell != cells.data()) line += ',';
    const std::size_t start = cell.find_first_not_of(" \t\r\n");
    const bool runs = start != std::string::npos && std::string_view("=+-@").find(cell[start]) != std::string::npos &&
                      !parse_number(cell);
    if (!runs && cell.find_first_of(",;\t\"\r\n") == std::string::npos) {
      line += cell;
      continue;
    }
    line += runs ? "\"'" : "\"";
    for (const char c : cell) line.append(c == '"' ? 2 : 1, c);
    line += '"';
  }
  return line + "\n";
}

std::string cell(double value) { return std::isnan(value) ? "" : fmt::format("{:.10g}", value); }

void add_cells(Row& row, const std::optional<Estimate>& estimate) {
  if (estimate) {
    row.insert(row.end(), {cell(estimate->value), cell(estimate->low), cell(estimate->high)});
  } else {
    row.resize(row.size() + 3);
  }
}

void add_headers(Row& header, const std::string& name) {
  header.insert(header.end(), {name, name + "_low", name + "_high"});
}

}  // namespace rbmo::report
