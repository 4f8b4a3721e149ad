#include "rbmo/report/blocks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"

namespace rbmo::report {
namespace {

/// None unless the cell has a known estimate, and no wording of its own.
std::optional<EstimateText> estimate_text(const Cell& cell) {
  const auto* estimate = std::get_if<Estimate>(&cell.value);
  if (estimate == nullptr || cell.wording || std::isnan(estimate->value)) return {};
  return supported_digits(*estimate, cell.notation);
}

}  // namespace

Cell probability(Cell cell) {
  cell.notation = Notation::scientific;
  return cell;
}

Cell worded(Cell cell, std::string wording) {
  cell.wording = std::move(wording);
  return cell;
}

std::string cell_text(const Cell& cell) {
  if (cell.wording) return *cell.wording;
  if (const auto* words = std::get_if<std::string>(&cell.value)) return *words;
  if (const auto* count = std::get_if<std::size_t>(&cell.value)) return std::to_string(*count);
  if (const auto* flag = std::get_if<bool>(&cell.value)) return *flag ? "yes" : "";
  if (const auto* number = std::get_if<double>(&cell.value)) {
    if (std::isinf(*number)) return *number > 0 ? "infinite" : "-infinite";
    return std::isnan(*number) ? "-" : rounded(*number, cell.notation);
  }
  if (const auto* estimate = std::get_if<Estimate>(&cell.value)) {
    return std::isnan(estimate->value) ? "not known" : with_interval(*estimate, cell.notation);
  }
  return "";
}

std::string value_text(const Cell& cell) {
  const std::optional<EstimateText> text = estimate_text(cell);
  return text ? text->value : cell_text(cell);
}

std::string interval_text(const Cell& cell) {
  const std::optional<EstimateText> text = estimate_text(cell);
  return text && !text->low.empty() ? text->low + " to " + text->high : "";
}

Cell without_interval(Cell cell) {
  if (!cell.empty()) cell.wording = value_text(cell);
  return cell;
}

std::string range_text(const Cell& low, const Cell& high) {
  const auto is_small = [](const Cell& cell) {
    const double* number = std::get_if<double>(&cell.value);
    return number != nullptr && !cell.wording && cell_text(cell).find("e-") != std::string::npos;
  };
  const auto end_text = [&](Cell end) {
    if (is_small(low) || is_small(high)) end.notation = Notation::scientific;
    return cell_text(end);
  };
  return end_text(low) + " to " + end_text(high);
}

std::string labelled(const std::string& label, const std::string& unit) {
  return unit.empty() ? label : fmt::format("{} ({})", label, unit);
}

std::string percent_text(double share) { return fmt::format("{:g}%", 100 * share); }

std::vector<std::string> with_bounds(const std::string& name) { return {name, name + "_low", name + "_high"}; }

const Cell& cell_at(const std::vector<Cell>& row, std::size_t column) {
  static const Cell none;
  return column < row.size() ? row[column] : none;
}

bool is_blank(const Table& table, std::size_t column) {
  return std::ranges::all_of(table.rows, [&](const auto& row) { return cell_text(cell_at(row, column)).empty(); });
}

Figure as_pof(Figure figure) {
  figure.is_pof = true;
  figure.cell = probability(std::move(figure.cell));
  return figure;
}

Cell reliability_index(const Cell& pof) {
  const auto* estimate = std::get_if<Estimate>(&pof.value);
  const double* value = estimate != nullptr ? &estimate->value : std::get_if<double>(&pof.value);
  if (value == nullptr || !(*value > 0 && *value < 1)) return {};
  const double beta = -normal_quantile(*value);
  return worded(beta, fmt::format("{:.2f}", beta));
}

Shown where_shown(const Block& block) {
  return std::visit([](const auto& own) { return own.shown; }, block);
}

}  // namespace rbmo::report
