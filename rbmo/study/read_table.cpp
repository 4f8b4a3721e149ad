#include "rbmo/study/read_table.hpp"

#include <fmt/core.h>

namespace rbmo::study {

Table read_rows(const Node& node) {
  if (node.is_text()) return read_table(node.file());
  if (!node.is_array() || node.items().empty()) {
    node.fail(
        fmt::format("{}must be the name of a file, or rows such as [[0, 1], [2, 3]]", node ? "" : "is missing: it "));
  }
  const std::string name = fmt::format("{}: {}", node.source_name(), node.path());
  Cells cells;
  for (const Node& item : node.items()) {
    CellRow row{cells.rows.size() + 1};
    for (const Node& cell : item.is_array() ? item.items() : std::vector{item}) {
      row.cells.push_back(fmt::format("{}", cell.number()));
    }
    const std::size_t width =
        cells.rows.empty() ? std::max<std::size_t>(row.cells.size(), 1) : cells.rows[0].cells.size();
    if (row.cells.size() != width)
      item.fail(fmt::format("has {} numbers, but it must have {}", row.cells.size(), width));
    cells.add(std::move(row), name);
  }
  cells.place = ", row ";
  return {std::move(cells), name};
}

Points read_points(const Node& node, const ColumnWords& x, const ColumnWords& y) {
  const Table table = read_rows(node);
  if (node.is_array() && table.columns() != 2) node["0"].fail("must be two numbers");
  const std::vector<std::size_t> columns = find_columns(table, {x, y});
  return {table.numbers(columns[0]), table.numbers(columns[1])};
}

}  // namespace rbmo::study
