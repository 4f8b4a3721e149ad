#include "rbmo/study/read_table.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rbmo::study {
namespace {

/// The node that holds the file's name.
Node file_node(const Node& node) { return node.is_table() ? file_node(node["file"]) : node; }

std::string name_or_number(const Node& node) {
  return node.is_number() ? std::to_string(node.whole(1, io::most_table_columns)) : node.text();
}

io::Sheet sheet_of_rows(const Node& node) {
  io::Sheet sheet{.file = fmt::format("{}: {}", node.source_name(), node.path()), .place = ", row "};
  for (const Node& item : node.items()) {
    io::Row row{sheet.rows.size() + 1};
    for (const Node& cell : item.is_array() ? item.items() : std::vector{item}) {
      row.cells.push_back({fmt::format("{}", cell.number()), io::Cell::Kind::number});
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
std::string reading_of(const io::Columns& columns, const io::TableSummary& summary) {
  static const std::vector<std::string> usual = {"time size",         "size K", "size beta", "size probability",
                                                 "value probability", "load",   "max min",   "max min cycles",
                                                 "dK rate",           "rate dK"};
  const io::Table& table = columns.table();
  std::string roles, reading;
  bool has_plain_headers = true, has_durations = false;
  for (const io::TableSummary::Column& column : summary.columns) {
    roles += (roles.empty() ? "" : " ") + column.role;
    reading += fmt::format("{} {} {};", column.role, column.number, column.greatest.value_or(0));
    has_plain_headers &= io::is_name_for(column.role, column.header);
    has_durations |= table.cell(0, column.number - 1).kind == io::Cell::Kind::duration;
  }
  const bool is_usual = std::ranges::count(usual, roles) > 0 || roles.starts_with("rate dK 1");
  const bool is_plain =
      has_plain_headers ? is_usual || roles == "size time" : is_usual && summary.columns.size() == table.columns();
  const bool has_one_sheet = table.name().find("(sheet '") == std::string::npos;
  if (is_plain && has_one_sheet && !has_durations) return "";
  return fmt::format("{} {} {} {}", summary.sheet, summary.first_line, summary.rows, reading);
}

}  // namespace

io::TableSource read_table_source(const Node& node, const std::vector<std::string>& other_keys) {
  io::TableSource source;
  if (node.is_table()) {
    std::vector<std::string> keys = {"file", "sheet", "columns"};
    keys.insert(keys.end(), other_keys.begin(), other_keys.end());
    node.allow(keys);
    source = read_table_source(node["file"]);
    if (node["sheet"]) source.sheet = name_or_number(node["sheet"]);
    for (const Node& entry : node["columns"].entries()) source.columns[entry.key()] = name_or_number(entry);
  } else if (node) {
    source.label = node.text();
    source.file = node.folder() / source.label;
  }
  source.key = node.path();
  const auto syntax = [&](const std::string& key, const std::string& value) {
    if (!node.is_text()) return fmt::format("{}.{} = {}", node.path(), key, value);
    return fmt::format("{} = {{ file = \"{}\", {} = {} }}", node.path(), source.label, key, value);
  };
  source.column_syntax = syntax("columns", "{ ROLE = \"header or number\" }");
  source.sheet_syntax = syntax("sheet", "\"name\"");
  const Node units = node.root()["units"];
  if (units["time"]) source.time_unit = units["time"].text();
  if (units["size"]) source.size_unit = units["size"].text();
  return source;
}

io::Columns read_table(const Node& node, const io::TableKind& kind, const std::vector<std::string>& other_keys) {
  if (node.is_array() && !node.items().empty()) {
    return io::read_sheet(sheet_of_rows(node), {.key = node.path(), .column_syntax = "a header, in a file"}, kind);
  }
  if (!node.is_text() && !node.is_table()) {
    node.fail(fmt::format("{}must be the name of a file, {{ file, sheet, columns }}, or rows such as [[0, 1], [2, 3]]",
                          node ? "" : "is missing: it "));
  }
  const io::TableSource source = read_table_source(node, other_keys);
  static_cast<void>(file_node(node).file());
  io::Columns columns = io::open_table(source, kind);
  io::TableSummary summary = columns.summary();
  if (const std::string reading = reading_of(columns, summary); !reading.empty()) {
    file_node(node).add_to_fingerprint(reading);
  }
  node.record_table(std::move(summary));
  return columns;
}

Points read_points(const Node& node, const io::Role& x, const io::Role& y) {
  if (node.is_array() && node["0"] && (!node["0"].is_array() || node["0"].items().size() != 2)) {
    node["0"].fail("must be two numbers");
  }
  const io::Columns columns = read_table(node, io::table_of({x, y}));
  return {columns.table().numbers(columns[x.name]), columns.table().numbers(columns[y.name])};
}

}  // namespace rbmo::study
