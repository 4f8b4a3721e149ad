#include "rbmo/report/table_results.hpp"

#include <fmt/format.h>

#include <filesystem>

namespace rbmo::report {

Json tables_json(const std::vector<io::TableSummary>& tables) {
  const auto or_null = [](const std::string& text) { return text.empty() ? Json() : Json(text); };
  Json list = Json::array();
  for (const io::TableSummary& table : tables) {
    Json columns = Json::object();
    for (const io::TableSummary::Column& column : table.columns) {
      columns[column.role] = {{"column", column.number},
                              {"header", or_null(column.header)},
                              {"least", column.least ? Json(*column.least) : Json()},
                              {"greatest", column.greatest ? Json(*column.greatest) : Json()}};
    }
    // Results are passed on to others, so they hold no folders of this machine.
    const std::filesystem::path file = table.file;
    list.push_back({{"key", table.key},
                    {"file", (file.is_absolute() ? file.filename() : file).string()},
                    {"sheet", or_null(table.sheet)},
                    {"rows", {{"first", table.first_line}, {"last", table.last_line}, {"count", table.rows}}},
                    {"columns", columns}});
  }
  return list;
}

std::vector<Row> table_rows(const Json& tables) {
  const auto bound = [](const Json& value) { return value.is_null() ? "" : rounded(value.get<double>()); };
  std::vector<Row> rows = {{"table", "lines", "role", "column", "least", "greatest"}};
  for (const Json& table : tables) {
    std::string file = table.at("file").get<std::string>();
    if (!table.at("sheet").is_null()) file += fmt::format(", sheet '{}'", table.at("sheet").get<std::string>());
    std::string lines =
        fmt::format("{} to {}", table.at("rows").at("first").dump(), table.at("rows").at("last").dump());
    for (const auto& [role, column] : table.at("columns").items()) {
      std::string name = column.at("column").dump();
      if (!column.at("header").is_null()) name += ": " + column.at("header").get<std::string>();
      rows.push_back({file, lines, role, name, bound(column.at("least")), bound(column.at("greatest"))});
      file.clear();
      lines.clear();
    }
  }
  return rows;
}

}  // namespace rbmo::report
