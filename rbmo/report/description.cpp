#include "rbmo/report/description.hpp"

#include <cmath>
#include <type_traits>

#include "libcore/text.hpp"

namespace rbmo::report {
namespace {

Json json_of(const Cell& cell) {
  return std::visit(
      [](const auto& value) {
        if constexpr (std::is_same_v<decltype(value), const std::monostate&>) {
          return Json();
        } else {
          return Json(value);
        }
      },
      cell.value);
}

void set_field(Json& object, const std::string& dotted_key, const Cell& cell) {
  if (dotted_key.empty() || cell.empty()) return;
  if (dotted_key.find('.') == std::string::npos) {
    object[dotted_key] = json_of(cell);
    return;
  }
  Json* field = &object;
  for (const std::string& key : split(dotted_key, '.')) field = &(*field)[key];
  *field = json_of(cell);
}

void set_fields(Json& object, const std::vector<Figure>& figures) {
  for (const Figure& figure : figures) {
    set_field(object, figure.key, figure.cell);
    set_fields(object, figure.parts);
  }
}

Json row_object(const Table& table, const std::vector<Cell>& row) {
  Json object = Json::object();
  reserve_fields(object, table.columns.size());
  for (std::size_t i = 0; i < table.columns.size(); ++i) set_field(object, table.columns[i].key, cell_at(row, i));
  return object;
}

/// In a column of expected counts, a rare event's needs an exponent, and the others then get one too.
void use_one_notation(Table& table, std::size_t column) {
  if (table.columns[column].label.empty() && !table.columns[column].page_label) return;
  std::vector<Cell*> counts;
  bool has_exponent = false;
  for (std::vector<Cell>& row : table.rows) {
    const auto* estimate = std::get_if<Estimate>(&cell_at(row, column).value);
    if (estimate == nullptr || row[column].wording || row[column].notation == Notation::scientific) continue;
    if (std::abs(estimate->value) >= 10) return;
    has_exponent = has_exponent || cell_text(row[column]).find("e-") != std::string::npos;
    counts.push_back(&row[column]);
  }
  for (Cell* cell : counts) cell->notation = has_exponent ? Notation::scientific : Notation::by_size;
}

}  // namespace

void Description::say(std::string text, Style style, Shown shown) {
  if (!text.empty()) blocks.emplace_back(Paragraph{std::move(text), style, shown});
}

void Description::skip_line() { say("\n", Style::plain, Shown::in_text); }

void Description::record(const std::vector<Figure>& figures) { set_fields(fields, figures); }

void Description::show(Figures figures) { blocks.emplace_back(std::move(figures)); }

void Description::add(Figures figures) {
  record(figures.figures);
  show(std::move(figures));
}

void Description::add(Table table) {
  for (std::size_t column = 0; column < table.columns.size(); ++column) use_one_notation(table, column);
  blocks.emplace_back(std::move(table));
}

Json as_object(const std::vector<Figure>& figures) {
  Json object = Json::object();
  set_fields(object, figures);
  return object;
}

Json by_name(const std::vector<Named<double>>& numbers) {
  Json object = Json::object();
  for (const auto& [name, value] : numbers) object[name] = value;
  return object;
}

Json as_list(const Table& table) {
  Json list = Json::array();
  for (const std::vector<Cell>& row : table.rows) list.push_back(row_object(table, row));
  return list;
}

Json by_name(const Table& table) {
  Json object = Json::object();
  for (const std::vector<Cell>& row : table.rows)
    object[std::get<std::string>(row.at(0).value)] = row_object(table, row);
  return object;
}

Json by_column(const Table& table) {
  Json object = Json::object();
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    if (table.columns[i].key.empty()) continue;
    Json& list = object[table.columns[i].key] = Json::array();
    for (const std::vector<Cell>& row : table.rows) list.push_back(json_of(cell_at(row, i)));
  }
  return object;
}

}  // namespace rbmo::report
