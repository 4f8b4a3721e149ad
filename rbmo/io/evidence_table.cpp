#include "rbmo/io/evidence_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>

#include "libcore/text.hpp"

namespace rbmo::io {
namespace {

const Role sd_role = {"sd", {Quantity::sd}, {"sigma"}};
const Role method_role = {.name = "method", .quantities = {Quantity::method}, .is_numeric = false};
const Role found_role = {"found", {Quantity::found, Quantity::result}, {"result"}, false};

Role role_of_words(const std::string& name) { return {.name = name, .is_numeric = false}; }

template <class Predicate>
bool all_filled_cells(const Table& table, std::size_t column, const Predicate& holds) {
  bool has_any = false;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table.is_missing(row, column)) continue;
    if (!holds(row)) return false;
    has_any = true;
  }
  return has_any;
}

/// A column of sizes may say "NRI" in most of its rows.
void find_sizes(Columns& columns, const std::string& role) {
  if (columns.find(role)) return;
  const Table& table = columns.table();
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (columns.is_taken(column) || columns.quantity(column) != Quantity::size) continue;
    const auto is_size_or_nothing = [&](std::size_t row) {
      return table.cell(row, column).is_number() || result_word(table.text(row, column)) == ResultWord::not_found;
    };
    if (all_filled_cells(table, column, is_size_or_nothing)) return columns.assign(role, column);
  }
}

/// The column of a table of observations that names parts, if one does.
std::optional<std::size_t> part_column(const Columns& columns) {
  for (std::size_t column = 0; column < columns.table().columns(); ++column) {
    const std::vector<std::string> words = words_of(columns.table().header(column));
    const auto has_word = [&](const char* word) { return std::ranges::count(words, word) > 0; };
    if (!columns.is_taken(column) && columns.quantity(column) == Quantity::index &&
        std::ranges::any_of(std::array{"part", "serial", "tail", "specimen", "aircraft", "id"}, has_word)) {
      return column;
    }
  }
  return {};
}

/// Of every column that is left, since almost anything in a record of inspections could bear on the result.
void warn_of_ignored(Columns& columns) {
  const Table& table = columns.table();
  for (std::size_t column = 0; column < table.columns(); ++column) {
    const Quantity quantity = columns.quantity(column);
    if (columns.is_taken(column) || quantity == Quantity::index || (column == 0 && table.header(0).empty())) continue;
    const auto is_result = [&](std::size_t row) { return result_word(table.text(row, column)).has_value(); };
    const auto is_as_first = [&](std::size_t row) { return table.text(row, column) == table.text(0, column); };
    const bool has_dates = quantity == Quantity::date && !columns.has("time") && !columns.has("date") &&
                           !all_filled_cells(table, column, is_as_first);
    if (table.is_numeric(column) || has_dates || all_filled_cells(table, column, is_result)) {
      columns.warn(
          fmt::format("{} is not used; if it should be, {}", table.describe(column), columns.how_to_name("ROLE")));
    }
  }
}

void find_sizing_error(Columns& columns) {
  const auto column = columns.find("sd");
  if (column && columns.table().header(*column).find('%') != std::string::npos && !columns.is_named_by_user("sd")) {
    columns.refuse(
        fmt::format("{} is in per cent, but an sd has the unit of the value", columns.table().describe(*column)), "sd");
  }
}

/// The time and the sizes, where no header names them.
void find_the_rest(Columns& columns, const std::string& size_role, bool needs_time) {
  std::vector<std::string> needed;
  if (needs_time && !columns.has("date")) needed.emplace_back("time");
  const auto has = [&](const std::string& role) { return columns.has(role); };
  const auto could_be_sizes = [&](std::size_t column) { return columns.is_unnamed(column); };
  const bool is_of_repairs = has("repair") && std::ranges::none_of(columns.unused(), could_be_sizes);
  if (!is_of_repairs && std::ranges::none_of(std::array<std::string, 4>{size_role, "found", "clear", "failed"}, has)) {
    needed.push_back(size_role);
  }
  columns.need(needed);
  warn_of_ignored(columns);
}

/// A log's names are read even for a single part, so that a log of several is not taken for that of one.
void find_log_names(Columns& columns, const EvidenceKeys& keys) {
  const std::map<std::string, std::size_t> no_locations;
  if (keys.locations == nullptr) find_location_column(columns, {.locations = &no_locations});
  if (keys.locations != nullptr && keys.locations->size() > 1 && !columns.has("location"))
    columns.refuse("no column names the locations", "location");
  const auto part = part_column(columns);
  if (!columns.has("part") && part && lower_case(columns.table().header(*part)) != "id") columns.assign("part", *part);
}

void find_observation_columns(Columns& columns, const EvidenceKeys& keys, bool is_of_size) {
  if (keys.locations != nullptr || keys.is_log) columns.find("part");
  find_location_column(columns, keys);
  if (keys.is_log) find_log_names(columns, keys);
  if (is_of_size) {
    find_date_columns(columns, keys);
    find_repair_column(columns, keys);
  }
  for (const char* role : {"of", "method"}) columns.find(role);
  find_sizing_error(columns);
  find_sizes(columns, "value");
  if (is_of_size) {
    if (!columns.has("date")) columns.find("time");
    columns.find("found");
  }
  find_the_rest(columns, "value", is_of_size && !keys.has_time && !columns.has("of"));
  if (keys.is_log && columns.has("date") && !columns.has("in_service"))
    columns.refuse("a log of dates needs a column with the date of entry into service", "in_service");
  const Table& table = columns.table();
  const auto part = part_column(columns);
  const auto is_as_first = [&](std::size_t row) { return table.text(row, *part) == table.text(0, *part); };
  if (part && is_of_size && lower_case(table.header(*part)) != "id" && !all_filled_cells(table, *part, is_as_first)) {
    columns.warn(
        fmt::format("{} names several parts, but observations are all taken to be of one; other parts of the "
                    "fleet belong in [[findings]]",
                    table.describe(*part)));
  }
}

/// Beside a column of sizes, 'found' says yes or no. Alone, it may hold the sizes.
void check_found_for_sizes(Columns& columns) {
  const Table& table = columns.table();
  if (!columns.has("found") || columns.has("size") || columns.is_named_by_user("found")) return;
  const std::size_t column = columns["found"];
  const auto is_answer = [&](std::size_t row) {
    return table.text(row, column) == "0" || table.text(row, column) == "1";
  };
  if (!table.is_numeric(column) || all_filled_cells(table, column, is_answer)) return;
  const auto is_whole = [&](std::size_t row) {
    return table.text(row, column).find_first_of(".,eE") == std::string::npos;
  };
  if (all_filled_cells(table, column, is_whole)) {
    columns.refuse(
        fmt::format("{} has whole numbers, which could be sizes or counts of finds, and each find needs its size",
                    table.describe(column)),
        "size");
  }
  columns.release("found");
  columns.assign("size", column);
}

/// A row of totals without a label looks like one more count.
void warn_of_sum(Columns& columns, const std::string& role) {
  const Table& table = columns.table();
  if (!columns.has(role) || table.rows() < 3) return;
  double sum = 0, last = 0, largest = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    sum += last;
    largest = std::max(largest, last);
    last = table.cell(row, columns[role]).is_number() ? table.number(row, columns[role]) : 0;
  }
  if (last != sum || last == largest) return;
  columns.warn(
      fmt::format("line {} is read as {} more parts, but that is the sum of the rows above; if it is a total, "
                  "delete it or label it 'Total'",
                  table.line(table.rows() - 1), last));
}

void find_finding_columns(Columns& columns, const EvidenceKeys& keys) {
  find_location_column(columns, keys);
  find_date_columns(columns, keys);
  find_repair_column(columns, keys);
  find_part_columns(columns);
  for (const char* role : {"method", "log_sd"}) columns.find(role);
  find_sizing_error(columns);
  find_sizes(columns, "size");
  if (!columns.has("date")) columns.find("time");
  for (const char* role : {"clear", "failed", "found"}) columns.find(role);
  check_found_for_sizes(columns);
  // Beside counts of clear or failed parts, another count is that of all the parts inspected.
  if (!columns.has("clear") && !columns.has("failed")) columns.find("count");
  find_the_rest(columns, "size", !keys.has_time);
  if (!keys.has_location) check_part_columns(columns);
  for (const char* role : {"clear", "failed", "count"}) warn_of_sum(columns, role);
}

}  // namespace

TableKind observations_table(const EvidenceKeys& keys, bool is_of_size) {
  Role value = {"value", {Quantity::size}, {"size"}};
  value.takes_any_quantity = !is_of_size;
  return {{time_role, value, sd_role, method_role, found_role, role_of_words("of"), role_of_words("date"),
           role_of_words("in_service"), role_of_words("repair"), role_of_words("location"), role_of_words("part")},
          [=](Columns& columns) { find_observation_columns(columns, keys, is_of_size); },
          {},
          keys.is_log};
}

TableKind findings_table(const EvidenceKeys& keys) {
  return {{time_role,
           size_role,
           sd_role,
           {"log_sd", {Quantity::log_sd}},
           method_role,
           found_role,
           {.name = "clear", .quantities = {Quantity::clear}, .is_numeric = false},
           {.name = "failed", .quantities = {Quantity::failed}, .is_numeric = false},
           {"count", {Quantity::count}, {"number"}},
           role_of_words("part"),
           role_of_words("location"),
           role_of_words("date"),
           role_of_words("in_service"),
           role_of_words("repair")},
          [=](Columns& columns) { find_finding_columns(columns, keys); }};
}

InspectionResult read_result(const Columns& columns, std::size_t row, const std::string& role,
                             std::optional<bool> has_size, const ResultMeanings& meanings) {
  const Table& table = columns.table();
  const std::size_t column = columns[role];
  const std::string& text = table.text(row, column);
  if (const auto own = meanings.words.find(lower_case(text)); own != meanings.words.end()) return own->second;

  std::optional<ResultWord> word = result_word(text);
  if (table.cell(row, column).is_number()) {
    const std::optional<double> number = parse_number(boost::replace_all_copy(text, ",", "."));
    if (number == 1.0 || number == 0.0) word = number == 1.0 ? ResultWord::yes : ResultWord::no;
  }
  const bool asks_if_found = columns.quantity(column) == Quantity::found || columns.is_named_by_user(role);
  std::string_view doubt = "is not a known result, such as 1 or 0, hit or miss, yes or no, found or clear";
  if (word == ResultWord::found) return InspectionResult::found;
  if (word == ResultWord::not_found) return InspectionResult::clear;
  if (word == ResultWord::broken && has_size) return InspectionResult::failed;
  if (word == ResultWord::yes || word == ResultWord::no) {
    // A size shows that "yes" was a find, and the lack of one that "no" was none.
    if (asks_if_found || has_size == (word == ResultWord::yes)) {
      return word == ResultWord::yes ? InspectionResult::found : InspectionResult::clear;
    }
    doubt = "could say whether a crack was found, or whether the part passed";
  }
  if (word == ResultWord::pass || word == ResultWord::fail) {
    if (has_size == (word == ResultWord::fail)) return *has_size ? InspectionResult::found : InspectionResult::clear;
    doubt = !has_size   ? "could be said of the part or of the inspector"
            : *has_size ? "could be a crack that was found and accepted, or one that was missed"
                        : "could be a crack that was found, or a part that broke";
  }
  table.fail(row, fmt::format("'{}' in {} {}; say what it means with {}", text.substr(0, longest_cell_quote),
                              table.describe(column), doubt,
                              boost::replace_all_copy(meanings.syntax, "WORD", text.substr(0, longest_cell_quote))));
}

}  // namespace rbmo::io
