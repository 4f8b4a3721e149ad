#include "rbmo/batch/members.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/open_table.hpp"
#include "rbmo/io/study_outline.hpp"

namespace rbmo::batch {
namespace {

namespace fs = std::filesystem;
using io::Table;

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

/// The first row with a key of the study, or with a header that the user has named.
std::size_t find_header(const io::Sheet& sheet, const io::TableSource& source) {
  constexpr std::ptrdiff_t most_details = 100;
  const std::vector<io::Row>& rows = sheet.rows;
  const bool is_wide =
      std::ranges::any_of(rows, [](const io::Row& row) { return !row.is_comment && row.cells.size() > 1; });
  const auto is_header = [&](const io::Cell& cell) {
    const std::string text = io::with_plain_spaces(cell.text);
    return !cell.is_merged && (is_key(text) || std::ranges::any_of(source.columns, [&](const auto& named) {
                                 return cell.is_word() && io::is_name_for(named.second, text);
                               }));
  };
  for (const bool in_comment : {false, true}) {
    const auto header = std::ranges::find_if(rows, [&](const io::Row& row) {
      // In "Study,plate.toml" or "Title,Deck welds" above the header, a word only looks like a key.
      if (row.is_comment != in_comment || std::ranges::none_of(row.cells, is_header)) return false;
      const bool is_detail = row.cells.size() == 2 && &row - rows.data() < most_details &&
                             std::ranges::any_of(rows, [&](const io::Row& other) {
                               return other.line > row.line && !other.is_comment && other.cells.size() > 2 &&
                                      std::ranges::any_of(other.cells, is_header);
                             });
      return (row.cells.size() > 1 || !is_wide) && !is_detail;
    });
    if (header != rows.end()) return static_cast<std::size_t>(header - rows.begin());
  }
  throw InputError(sheet.file +
                   ": the table needs a header with keys of the study, such as: name, variables.a0.mean, service.life; "
                   "or else give each column its key with --column KEY=HEADER");
}

/// Each column's role is "name", or the key that it sets.
void find_columns(io::Columns& columns) {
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
    if (!is_key(header)) {
      throw InputError(
          fmt::format("{}: column {} is headed '{}', but it must be 'name', 'note', or a whole key of the study such "
                      "as variables.a0.mean; or else {}",
                      table.name(), column + 1, table.header(column), columns.how_to_name("KEY")));
    }
    columns.assign(header, column);
  }
}

io::Columns read_overrides(const io::TableSource& source) {
  std::vector<io::Role> roles = {{"name"}, {"note"}};
  for (const auto& named : source.columns) {
    if (is_key(named.first)) roles.push_back({named.first});
  }
  return io::open_table(source,
                        {roles, find_columns, [&](const io::Sheet& sheet) { return find_header(sheet, source); }});
}

/// The key as the study spells it. A misspelt variable would be added and never used, and every row would then get the
/// same risk, so a column may change only the names that the study has.
std::string spelt_key(const Table& table, const std::string& header, const Member& study,
                      const io::StudyOutline& outline) {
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
                                   header, parts[1], key, study.file,
                                   known.empty() ? "" : ": " + suggest(parts[1], known)));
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

/// The key of each column that has one.
std::map<std::size_t, std::string> keys_of(const io::Columns& columns, const Member& study) {
  const io::StudyOutline outline = io::read_outline(study.file, study.overrides);
  std::map<std::size_t, std::string> keys;
  std::set<std::string> seen;
  for (const auto& [role, column] : columns.assigned()) {
    if (is_key(role) && !seen.insert(keys[column] = spelt_key(columns.table(), role, study, outline)).second) {
      throw InputError(fmt::format("{}: more than one column is named '{}'", columns.table().name(), keys[column]));
    }
  }
  return keys;
}

std::string value_of(const Table& table, std::size_t row, std::size_t column) {
  const io::Cell& cell = table.cell(row, column);
  if (cell.is_number() || cell.kind == io::Cell::Kind::unsaved_formula)
    return fmt::format("{}", table.number(row, column));
  return is_among(cell.text, {"true", "false"}) ? lower_case(cell.text) : cell.text;
}

std::string row_name(const io::Columns& columns, std::size_t row) {
  if (!columns.has("name")) return fmt::format("row-{}", row + 1);
  const Table& table = columns.table();
  const std::string& name = table.text(row, columns["name"]);
  if (name.empty()) table.fail(row, fmt::format("this row has no {}", lower_case(table.header(columns["name"]))));
  return name;
}

void add_rows(const io::Columns& columns, const Member& study, bool with_prefix, std::vector<Member>& members) {
  const Table& table = columns.table();
  const auto keys = keys_of(columns, study);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    Member& member = members.emplace_back(study);
    member.name = (with_prefix ? study.name + "-" : "") + row_name(columns, row);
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

MemberList list_members(const std::vector<std::string>& files, const std::optional<io::TableSource>& source,
                        const std::vector<std::string>& overrides) {
  const std::optional<io::Columns> columns = source ? std::optional(read_overrides(*source)) : std::nullopt;
  const Table* table = columns ? &columns->table() : nullptr;
  if (const std::size_t count = files.size() * (table != nullptr ? table->rows() : 1); count > most_members) {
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
    columns ? add_rows(*columns, study, files.size() > 1, members) : members.push_back(study);
  }
  std::set<std::string> folders;
  for (std::size_t i = 0; i < members.size(); ++i) {
    if (folders.insert(lower_case(members[i].folder = folder_of(members[i].name))).second) continue;
    const std::string problem = fmt::format(
        "two studies are named '{}', whatever the letter case, but each needs a folder of its own", members[i].name);
    if (table != nullptr) table->fail(i % table->rows(), problem);
    throw InputError(problem);
  }
  return {members, columns ? std::optional(columns->summary()) : std::nullopt};
}

}  // namespace rbmo::batch
