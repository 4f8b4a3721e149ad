#include "rbmo/batch/members.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "libcore/files.hpp"
#include "libcore/table.hpp"
#include "libcore/table_number.hpp"
#include "libcore/text.hpp"
#include "rbmo/study/document.hpp"

namespace rbmo::batch {
namespace {

namespace fs = std::filesystem;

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

Table read_overrides(const fs::path& file, Monitor& monitor) {
  const std::string name = file.lexically_normal().string();
  Cells cells = parse_cells(read_bytes(file, most_table_bytes), name);
  const std::vector<CellRow>& rows = cells.rows;
  const bool is_wide =
      std::ranges::any_of(rows, [](const CellRow& row) { return !row.is_comment && row.cells.size() > 1; });
  const auto find_header = [&](bool in_comment) {
    return std::ranges::find_if(rows, [&](const CellRow& row) {
      return row.is_comment == in_comment && (row.cells.size() > 1 || !is_wide) &&
             std::ranges::any_of(row.cells, is_key);
    });
  };
  const auto header = find_header(false) != rows.end() ? find_header(false) : find_header(true);
  if (header == rows.end()) {
    throw InputError(
        name + ": the table needs a header with keys of the study, such as: name, variables.a0.mean, service.life");
  }
  for (auto row = header + 1; row != rows.end(); ++row) {
    if (row->is_comment && row->cells.size() == header->cells.size()) {  // Such as a location named #3.
      monitor.warn(
          fmt::format("{}{}{}: this row starts as a comment does, so it is left out", name, cells.place, row->line));
    }
  }
  const auto header_row = static_cast<std::size_t>(header - rows.begin());
  Table table(std::move(cells), name, header_row);
  if (table.rows() == 0) throw InputError(name + ": the table has no row below its header");
  return table;
}

/// The key as the study spells it. A misspelt variable would be added and never used, and every row would then get the
/// same risk, so a column may change only the names that the study has.
std::string spelt_key(const Table& table, const std::string& header, study::Node node) {
  const std::vector<std::string> parts = split(without_unit(header), '.');
  std::string key;
  for (std::size_t depth = 0; depth < parts.size(); ++depth) {
    std::vector<std::string> known;
    for (const study::Node& entry : node.is_table() ? node.entries() : std::vector<study::Node>())
      known.push_back(entry.key());
    auto found = std::ranges::find(known, parts[depth]);
    if (found == known.end()) found = std::ranges::find(known, lower_case(parts[depth]), lower_case);
    const bool is_free_name = depth == 1 && is_among(key, {"variables", "parameters", "methods", "repairs"}) &&
                              !(key == "repairs" && is_among(parts[1], {"ideal", "as-new"}));
    if (found == known.end() && is_free_name) {
      throw InputError(fmt::format("{}: the column '{}' names '{}', which is not among the {} of {}{}", table.name(),
                                   header, parts[1], key, node.source_name(),
                                   known.empty() ? "" : ": " + suggest(parts[1], known)));
    }
    const bool is_all_capitals =
        std::ranges::none_of(without_unit(header), [](char c) { return c >= 'a' && c <= 'z'; });
    const std::string part = found != known.end()            ? *found
                             : is_all_capitals || depth == 0 ? lower_case(parts[depth])
                                                             : parts[depth];
    key += (key.empty() ? "" : ".") + part;
    if (node.is_table() || node.is_array()) node = node[part];
  }
  return key;
}

/// The key of each column that has one.
std::map<std::size_t, std::string> keys_of(const Table& table, const study::Node& root) {
  std::map<std::size_t, std::string> keys;
  std::set<std::string> seen;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    const std::string& header = table.headers()[column];
    if (is_among(without_unit(header), name_words) || is_among(without_unit(header), remark_words) ||
        (column == 0 && header.empty()))
      continue;
    if (!is_key(header)) {
      throw InputError(
          fmt::format("{}: column {} is headed '{}', but it must be 'name', 'note', or a whole key of the study such "
                      "as variables.a0.mean",
                      table.name(), column + 1, header));
    }
    if (!seen.insert(keys[column] = spelt_key(table, header, root)).second) {
      throw InputError(fmt::format("{}: more than one column is named '{}'", table.name(), keys[column]));
    }
  }
  return keys;
}

std::string value_of(const Table& table, std::size_t row, std::size_t column) {
  const std::string& text = table.text(row, column);
  if (cell_number(text)) return fmt::format("{}", table.number(row, column));
  return is_among(text, {"true", "false"}) ? lower_case(text) : text;
}

std::string row_name(const Table& table, std::size_t row) {
  for (const std::string& word : name_words) {
    if (const auto column = table.find_column(word)) {
      if (table.text(row, *column).empty()) table.fail(row, fmt::format("this row has no {}", word));
      return table.text(row, *column);
    }
  }
  return fmt::format("row-{}", row + 1);
}

void add_rows(const Table& table, const Member& study, bool with_prefix, std::vector<Member>& members) {
  const auto keys = keys_of(table, study::Node::load(study.file, study.overrides));
  for (std::size_t row = 0; row < table.rows(); ++row) {
    Member& member = members.emplace_back(study);
    member.name = (with_prefix ? study.name + "-" : "") + row_name(table, row);
    for (const auto& [column, key] : keys) {
      if (!table.text(row, column).empty()) member.overrides.push_back(key + "=" + value_of(table, row, column));
    }
  }
}

/// A name that could not be a plain folder's, or could be one of the batch's own files, gets a checksum to stay its
/// own.
std::string folder_of(const std::string& name) {
  std::string folder = name.substr(0, 80);
  std::ranges::replace_if(
      folder,
      [](char c) {
        return !((c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '-' || c == '.');
      },
      '_');
  if (folder.find_first_of(".-") == 0) folder[0] = '_';
  const bool is_taken = is_among(fs::path(folder).extension().string(), {".csv", ".html", ".json", ".lock", ".runs"});
  return folder == name && !is_taken && !name.empty() ? folder : fmt::format("{}-{:08x}", folder, checksum(name) >> 32);
}

}  // namespace

std::vector<Member> list_members(const std::vector<std::string>& files, const std::optional<fs::path>& table_file,
                                 const std::vector<std::string>& overrides, Monitor& monitor) {
  const std::optional<Table> table = table_file ? std::optional(read_overrides(*table_file, monitor)) : std::nullopt;
  if (const std::size_t count = files.size() * (table ? table->rows() : 1); count > most_members) {
    throw InputError(fmt::format("the batch has {} studies, past the limit of {}", count, most_members));
  }
  std::map<std::string, std::size_t> stems;
  for (const fs::path file : files) ++stems[lower_case(file.stem().string())];

  std::vector<Member> members;
  for (const std::string& file : files) {
    const fs::path path = fs::path(file).lexically_normal().replace_extension();
    const Member study{.name = stems[lower_case(fs::path(file).stem().string())] > 1 ? path : path.filename(),
                       .file = file,
                       .overrides = overrides};
    table ? add_rows(*table, study, files.size() > 1, members) : members.push_back(study);
  }
  std::set<std::string> folders;
  for (std::size_t i = 0; i < members.size(); ++i) {
    if (folders.insert(lower_case(members[i].folder = folder_of(members[i].name))).second) continue;
    const std::string problem = fmt::format(
        "two studies are named '{}', whatever the letter case, but each needs a folder of its own", members[i].name);
    if (table) table->fail(i % table->rows(), problem);
    throw InputError(problem);
  }
  return members;
}

}  // namespace rbmo::batch
