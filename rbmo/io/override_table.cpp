#include "rbmo/io/override_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "libcore/error.hpp"
#include "libcore/text.hpp"

namespace rbmo::io {
namespace {

const std::vector<std::string> name_words = {"name", "location", "id"};
const std::vector<std::string> remark_words = {"note",   "notes",   "comment",    "comments",
                                               "remark", "remarks", "description"};

bool is_among(const std::string& word, const std::vector<std::string>& words) {
  return std::ranges::count(words, lower_case(word)) > 0;
}

bool is_key(const std::string& header) {
  const std::string key = lower_case(without_unit(header));
  const std::size_t dot = key.find_first_not_of("abcdefghijklmnopqrstuvwxyz_");
  return is_among(key, {"seed", "title"}) ||
         (dot > 0 && dot < key.size() && key[dot] == '.' && !key.ends_with('.') && key.find(' ') == std::string::npos);
}

/// "Expected flaws" and "Age (year)" name roles too.
std::optional<std::string> own_role_of(const std::string& header, const std::vector<std::string>& own_roles) {
  std::string role = lower_case(without_unit(header));
  std::ranges::replace(role, ' ', '_');
  return std::ranges::count(own_roles, role) > 0 ? std::optional(role) : std::nullopt;
}

/// The first row with a key of the study, or with a header that the user has named.
std::size_t find_override_header(const Sheet& sheet, const TableSource& source,
                                 const std::vector<std::string>& own_roles) {
  constexpr std::ptrdiff_t most_details = 100;
  const std::vector<Row>& rows = sheet.rows;
  const bool is_wide =
      std::ranges::any_of(rows, [](const Row& row) { return !row.is_comment && row.cells.size() > 1; });
  const auto is_header = [&](const Cell& cell) {
    const std::string text = with_plain_spaces(cell.text);
    return !cell.is_merged &&
           (is_key(text) || (!own_roles.empty() && (is_among(text, name_words) || own_role_of(text, own_roles))) ||
            std::ranges::any_of(source.columns,
                                [&](const auto& named) { return cell.is_word() && is_name_for(named.second, text); }));
  };
  for (const bool in_comment : {false, true}) {
    const auto header = std::ranges::find_if(rows, [&](const Row& row) {
      // In "Study,plate.toml" or "Title,Deck welds" above the header, a word only looks like a key.
      if (row.is_comment != in_comment || std::ranges::none_of(row.cells, is_header)) return false;
      const bool is_detail = row.cells.size() == 2 && &row - rows.data() < most_details &&
                             std::ranges::any_of(rows, [&](const Row& other) {
                               return other.line > row.line && !other.is_comment && other.cells.size() > 2 &&
                                      std::ranges::any_of(other.cells, is_header);
                             });
      return (row.cells.size() > 1 || !is_wide) && !is_detail;
    });
    if (header != rows.end()) return static_cast<std::size_t>(header - rows.begin());
  }
  throw InputError(
      sheet.file + ": the table needs a header with keys of the study, such as: name, variables.a0.mean, " +
      (own_roles.empty() ? "service.life; or else give each column its key with --column KEY=HEADER" : own_roles[0]));
}

void find_override_columns(Columns& columns, const std::vector<std::string>& own_roles) {
  const Table& table = columns.table();
  for (const std::string& word : name_words) {
    if (columns.has("name")) break;
    const auto column = table.find_column(word);
    if (column && !columns.is_taken(*column)) columns.assign("name", *column);
  }
  for (std::size_t column = 0; column < table.columns(); ++column) {
    const std::string header = without_unit(table.header(column));
    const bool is_remark =
        is_among(header, name_words) || is_among(header, remark_words) || (column == 0 && header.empty());
    if (columns.is_taken(column) || is_remark) continue;
    if (const auto role = own_role_of(header, own_roles)) {
      if (columns.has(*role))
        throw InputError(fmt::format("{}: more than one column is named '{}'", table.name(), *role));
      columns.assign(*role, column);
      continue;
    }
    if (!is_key(header)) {
      std::string others;
      for (const std::string& role : own_roles) others += fmt::format("'{}', ", role);
      throw InputError(
          fmt::format("{}: column {} is headed '{}', but it must be 'name', 'note', {}or a whole key of the study such "
                      "as variables.a0.mean; or else {}",
                      table.name(), column + 1, table.header(column), others, columns.how_to_name("KEY")));
    }
    columns.assign(header, column);
  }
}

/// The key as the study spells it. A misspelt variable would be added and never used, and every row would then get the
/// same risk, so a column may change only the names that the study has.
std::string spelt_key(const Table& table, const std::string& header, const std::string& study,
                      const StudyOutline& outline) {
  const std::vector<std::string> parts = split(without_unit(header), '.');
  std::string key;
  for (std::size_t depth = 0; depth < parts.size(); ++depth) {
    const std::vector<std::string> known = outline.contains(key) ? outline.at(key) : std::vector<std::string>();
    auto found = std::ranges::find(known, parts[depth]);
    if (found == known.end()) found = std::ranges::find(known, lower_case(parts[depth]), lower_case);
    const bool is_free_name = depth == 1 && is_among(key, {"variables", "parameters", "methods", "repairs"}) &&
                              !(key == "repairs" && is_among(parts[1], {"ideal", "as-new"}));
    if (found == known.end() && is_free_name) {
      throw InputError(fmt::format("{}: the column '{}' names '{}', which is not among the {} of {}{}", table.name(),
                                   header, parts[1], key, study, known.empty() ? "" : ": " + suggest(parts[1], known)));
    }
    const bool is_all_capitals =
        std::ranges::none_of(without_unit(header), [](char c) { return c >= 'a' && c <= 'z'; });
    const std::string part = found != known.end()            ? *found
                             : is_all_capitals || depth == 0 ? lower_case(parts[depth])
                                                             : parts[depth];
    key += (key.empty() ? "" : ".") + part;
  }
  return key;
}

std::string value_of(const Table& table, std::size_t row, std::size_t column) {
  const Cell& cell = table.cell(row, column);
  if (cell.is_number() || cell.kind == Cell::Kind::unsaved_formula) return fmt::format("{}", table.number(row, column));
  return is_among(cell.text, {"true", "false"}) ? lower_case(cell.text) : cell.text;
}

}  // namespace

TableKind override_table(const TableSource& source, const std::vector<std::string>& own_roles) {
  std::vector<Role> roles = {{"name"}, {"note"}};
  for (const std::string& role : own_roles) roles.push_back({role});
  for (const auto& named : source.columns) {
    if (is_key(named.first)) roles.push_back({named.first});
  }
  return {roles, [=](Columns& columns) { find_override_columns(columns, own_roles); },
          [=](const Sheet& sheet) { return find_override_header(sheet, source, own_roles); }};
}

OverrideKeys override_keys(const Columns& columns, const StudyOutline& outline, const std::string& study) {
  OverrideKeys keys;
  std::set<std::string> seen;
  for (const auto& [role, column] : columns.assigned()) {
    if (is_key(role) && !seen.insert(keys[column] = spelt_key(columns.table(), role, study, outline)).second) {
      throw InputError(fmt::format("{}: more than one column is named '{}'", columns.table().name(), keys[column]));
    }
  }
  return keys;
}

std::string row_name(const Columns& columns, std::size_t row) {
  if (!columns.has("name")) return fmt::format("row-{}", row + 1);
  const Table& table = columns.table();
  const std::string& name = table.text(row, columns["name"]);
  if (name.empty()) table.fail(row, fmt::format("this row has no {}", lower_case(table.header(columns["name"]))));
  return name;
}

std::vector<std::string> row_overrides(const Table& table, const OverrideKeys& keys, std::size_t row) {
  std::vector<std::string> overrides;
  for (const auto& [column, key] : keys) {
    if (!table.text(row, column).empty()) overrides.push_back(key + "=" + value_of(table, row, column));
  }
  return overrides;
}

}  // namespace rbmo::io
