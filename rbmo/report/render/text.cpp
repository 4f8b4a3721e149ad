#include "rbmo/report/render/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rbmo::report {
namespace {

using TextRow = std::vector<std::string>;

/// The rows are of equal length.
std::string aligned(const std::vector<TextRow>& rows) {
  if (rows.empty()) return "";
  std::vector<std::size_t> widths(rows[0].size());
  for (const TextRow& row : rows) {
    for (std::size_t i = 0; i + 1 < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const TextRow& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) line += fmt::format("  {:{}}", row[i], widths[i] + 1);
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

std::string block_text(const Paragraph& paragraph) {
  const bool is_indented = paragraph.style == Style::item || paragraph.style == Style::code;
  return (is_indented ? "  " : "") + paragraph.text + (paragraph.text.ends_with('\n') ? "" : "\n");
}

/// The parts of a sum share one line, without their intervals.
std::string parts_line(const std::vector<Figure>& parts) {
  std::string line;
  for (const Figure& part : parts) {
    line += (line.empty() ? "" : ", ") + part.label + " " + value_text(part.cell);
  }
  return line;
}

std::string block_text(const Figures& figures) {
  std::vector<TextRow> rows;
  for (const Figure& figure : figures.figures) {
    if (figure.label.empty() || figure.cell.empty()) continue;
    const std::string value = with_unit(cell_text(figure.cell), figure.unit);
    rows.push_back({figure.label, figure.remark.empty() ? value : value + ", " + figure.remark});
    if (!figure.parts.empty()) rows.push_back({"", parts_line(figure.parts)});
  }
  return (figures.heading.empty() || rows.empty() ? "" : figures.heading + "\n") + aligned(rows);
}

std::string block_text(const Table& table) {
  std::vector<TextRow> rows;
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    if (table.columns[i].label.empty() || is_blank(table, i)) continue;
    rows.resize(table.rows.size() + 1);
    rows[0].push_back(table.columns[i].label);
    for (std::size_t k = 0; k < table.rows.size(); ++k) rows[k + 1].push_back(cell_text(cell_at(table.rows[k], i)));
  }
  return aligned(rows);
}

}  // namespace

std::string render_text(const std::vector<Block>& blocks) {
  std::string text;
  for (const Block& block : blocks) {
    if (where_shown(block) != Shown::on_page)
      text += std::visit([](const auto& own) { return block_text(own); }, block);
  }
  return text;
}

}  // namespace rbmo::report
