#include "rbmo/io/study/read_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "rbmo/io/curve_table.hpp"

namespace rbmo::io {
namespace {

/// The node that holds the file's name.
Node file_node(const Node& node) { return node.is_table() ? file_node(node["file"]) : node; }

Sheet sheet_of_rows(const Node& node) {
  Sheet sheet{.file = fmt::format("{}: {}", node.document().name, node.path()), .place = ", row "};
  for (const Node& item : node.items()) {
    Row row{sheet.rows.size() + 1};
    for (const Node& cell : item.is_array() ? item.items() : std::vector{item}) {
      row.cells.push_back({fmt::format("{}", cell.finite()), Cell::Kind::number});
    }
    const std::size_t width =
        sheet.rows.empty() ? std::max<std::size_t>(row.cells.size(), 1) : sheet.rows[0].cells.size();
    if (row.cells.size() != width) {
      item.fail(fmt::format("has {} numbers, but it must have {}", row.cells.size(), width));
    }
    sheet.add(std::move(row));
  }
  return sheet;
}

/// How the file was read, where there was a choice: empty for the usual columns in the usual order. Stored samples are
/// thus reused only under the reading that they were drawn with.
std::string reading_of(const Columns& columns, const TableSummary& summary) {
  static const std::vector<std::string> usual = {"time size",         "size K", "size beta", "size probability",
                                                 "value probability", "load",   "max min",   "max min cycles",
                                                 "dK rate",           "rate dK"};
  const Table& table = columns.table();
  std::string roles, reading;
  bool has_plain_headers = true, has_durations = false;
  for (const TableSummary::Column& column : summary.columns) {
    roles += (roles.empty() ? "" : " ") + column.role;
    reading += fmt::format("{} {} {};", column.role, column.number, column.greatest.value_or(0));
    has_plain_headers &= is_name_for(column.role, column.header);
    has_durations |= table.cell(0, column.number - 1).kind == Cell::Kind::duration;
  }
  const bool is_usual = std::ranges::count(usual, roles) > 0 || roles.starts_with("rate dK 1");
  const bool is_plain =
      has_plain_headers ? is_usual || roles == "size time" : is_usual && summary.columns.size() == table.columns();
  const bool has_one_sheet = table.name().find("(sheet '") == std::string::npos;
  if (is_plain && has_one_sheet && !has_durations) return "";
  return fmt::format("{} {} {} {}", summary.sheet, summary.first_line, summary.rows, reading);
}

}  // namespace

TableSource read_table_source(const Node& node) {
  TableSource source;
  if (node.is_table()) {
    node.check_keys();
    source = read_table_source(node["file"]);
    if (node["sheet"]) source.sheet = read_position(node["sheet"]);
    for (const Node& entry : node["columns"].entries()) source.columns[entry.name()] = read_position(entry);
  } else if (node) {
    source.label = node.text();
    source.file = node.document().folder / source.label;
  }
  source.key = node.path();
  const auto syntax = [&](const std::string& key, const std::string& value) {
    if (!node.is_text()) return fmt::format("{}.{} = {}", node.path(), key, value);
    return fmt::format("{} = {{ file = \"{}\", {} = {} }}", node.path(), source.label, key, value);
  };
  source.column_syntax = syntax("columns", "{ ROLE = \"header or number\" }");
  source.sheet_syntax = syntax("sheet", "\"name\"");
  const Node units = node.root()["units"];
  source.time_unit = units["time"].text();
  source.size_unit = units["size"].text();
  return source;
}

Columns read_table(const Node& node, const TableKind& kind) {
  if (node.is_array() && !node.items().empty()) {
    return read_sheet(sheet_of_rows(node), {.key = node.path(), .column_syntax = "a header, in a file"}, kind);
  }
  if (!node.is_text() && !node.is_table()) {
    node.fail(fmt::format("{}must be the name of a file, {{ file, sheet, columns }}, or rows such as [[0, 1], [2, 3]]",
                          node ? "" : "is missing: it "));
  }
  const TableSource source = read_table_source(node);
  static_cast<void>(file_node(node).file());
  if (node.document().before_table) node.document().before_table(source, kind);
  Columns columns = open_table(source, kind);
  TableSummary summary = columns.summary();
  if (const std::string reading = reading_of(columns, summary); !reading.empty()) {
    file_node(node).add_to_checksum(reading);
  }
  node.document().tables.push_back(std::move(summary));
  return columns;
}

std::string read_position(const Node& node) { return node.is_number() ? std::to_string(node.whole()) : node.text(); }

Points read_size_factors(const Node& node, const Role& factor) {
  return read_size_factors(read_table(node, table_of({size_role, factor})), factor.name);
}

Points read_points(const Node& node, const Role& x, const Role& y) {
  if (const Node first = node.descend("0");
      node.is_array() && first && (!first.is_array() || first.items().size() != 2)) {
    first.fail("must be two numbers");
  }
  const Columns columns = read_table(node, table_of({x, y}));
  return {columns.table().numbers(columns[x.name]), columns.table().numbers(columns[y.name])};
}

}  // namespace rbmo::io
