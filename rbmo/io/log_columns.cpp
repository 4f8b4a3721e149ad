#include "rbmo/io/log_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <initializer_list>
#include <map>
#include <set>
#include <string_view>

#include "libcore/text.hpp"
#include "rbmo/io/cell_date.hpp"
#include "rbmo/io/units.hpp"

namespace rbmo::io {
namespace {

using HeaderWords = std::initializer_list<std::string_view>;

bool header_has(const Table& table, std::size_t column, HeaderWords wanted) {
  return std::ranges::any_of(words_of(table.header(column)),
                             [&](const std::string& word) { return std::ranges::count(wanted, word) > 0; });
}

bool header_has_only(const Table& table, std::size_t column, HeaderWords allowed) {
  return std::ranges::all_of(words_of(without_unit(table.header(column))),
                             [&](const std::string& word) { return std::ranges::count(allowed, word) > 0; });
}

template <class Predicate>
std::vector<std::size_t> free_columns(const Columns& columns, const Predicate& fits) {
  std::vector<std::size_t> all;
  for (std::size_t column = 0; column < columns.table().columns(); ++column) {
    if (!columns.is_taken(column) && fits(column)) all.push_back(column);
  }
  return all;
}

/// Keeps those that are preferred, if any is.
template <class Predicate>
void prefer(std::vector<std::size_t>& candidates, const Predicate& is_preferred) {
  if (std::ranges::any_of(candidates, is_preferred))
    std::erase_if(candidates, [&](std::size_t c) { return !is_preferred(c); });
}

void assign_only(Columns& columns, const std::string& role, const std::vector<std::size_t>& candidates,
                 std::string_view what) {
  if (candidates.size() > 1) {
    columns.refuse(fmt::format("{} and {} could each {}", columns.table().describe(candidates[0]),
                               columns.table().describe(candidates[1]), what),
                   role);
  }
  if (!candidates.empty()) columns.assign(role, candidates[0]);
}

bool holds_dates(const Columns& columns, std::size_t column) {
  constexpr std::size_t enough_cells = 50;
  const Table& table = columns.table();
  std::size_t filled = 0, dates = 0;
  for (std::size_t row = 0; row < table.rows() && filled < enough_cells; ++row) {
    if (table.is_missing(row, column)) continue;
    ++filled;
    const Cell& cell = table.cell(row, column);
    if (!cell.is_number() && cell_date(cell.text).has_form) ++dates;
  }
  // A part may be named 12-03-11.
  if (filled == 0 || columns.quantity(column) == Quantity::index) return false;
  return columns.quantity(column) == Quantity::date || 2 * dates > filled;
}

bool holds_date_numbers(const Table& table, std::size_t column) {
  if (!table.is_numeric(column) || unit_in(table.header(column), Quantity::time)) return false;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table.cell(row, column).is_number() && !date_of_number(table.number(row, column))) return false;
  }
  return true;
}

/// For each row, the first row that has the same name in this column.
std::vector<std::size_t> grouping_by(const Table& table, std::size_t column) {
  std::map<std::string, std::size_t> first_rows;
  std::vector<std::size_t> groups;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    groups.push_back(first_rows.emplace(folded_name(table.text(row, column)), row).first->second);
  }
  return groups;
}

const HeaderWords location_words = {"location", "weld", "joint", "hole", "detail", "hotspot", "feature", "anomaly"};

/// The columns whose headers have one of these words and name nothing else, such as a "Weld length" does. Of those that
/// group the rows alike, only the first is listed.
std::vector<std::size_t> naming_columns(const Columns& columns, HeaderWords words) {
  const Table& table = columns.table();
  std::vector<std::size_t> candidates = free_columns(columns, [&](std::size_t column) {
    const bool is_serial = header_has(table, column, {"s"}) && header_has_only(table, column, {"s", "n"}) &&
                           std::ranges::count(words, "serial") > 0;
    const bool is_name = columns.is_unnamed(column) || columns.quantity(column) == Quantity::index;
    return is_serial ||
           (is_name && header_has(table, column, words) &&
            !header_has(table, column,
                        {"type", "class", "kind", "model", "material", "thickness", "inspector", "inspection", "report",
                         "record", "row", "entry", "order", "job", "operator", "probe"}));
  });
  std::map<std::size_t, std::vector<std::size_t>> groupings;
  for (const std::size_t column : candidates) groupings[column] = grouping_by(table, column);
  // A part number that all rows have tells none apart, and a bare "id" beside a name is that of the row.
  prefer(candidates, [&](std::size_t column) { return std::ranges::max(groupings[column]) > 0; });
  prefer(candidates, [&](std::size_t column) { return !header_has_only(table, column, {"id"}); });
  std::set<std::vector<std::size_t>> seen;
  std::erase_if(candidates, [&](std::size_t column) { return !seen.insert(groupings[column]).second; });
  return candidates;
}

bool has_repeats(const Table& table, std::size_t column) {
  const std::vector<std::size_t> groups = grouping_by(table, column);
  return std::set(groups.begin(), groups.end()).size() < groups.size();
}

/// Of a column whose labels come again at other times, in a table that names no parts.
void warn_of_unnamed_parts(Columns& columns) {
  if (!columns.has("time") && !columns.has("date")) return;
  const Table& table = columns.table();
  const std::size_t time = columns[columns.has("time") ? "time" : "date"];
  for (const std::size_t column : free_columns(columns, [](std::size_t) { return true; })) {
    std::set<std::string> labels;
    std::set<std::pair<std::string, std::string>> visits;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (table.is_missing(row, column)) continue;
      labels.insert(table.text(row, column));
      visits.emplace(table.text(row, column), table.text(row, time));
    }
    // Labels of parts fill the column, and seldom come twice at one time.
    constexpr double least_share = 0.9;
    if (labels.size() < 2 || labels.size() == visits.size() ||
        static_cast<double>(visits.size()) < least_share * static_cast<double>(table.rows())) {
      continue;
    }
    return columns.warn(
        fmt::format("the labels in {} come again at other times, but each row counts as another part that was never "
                    "inspected before, so the risk may come out too low; if they name parts, {}",
                    table.describe(column), columns.how_to_name("part")));
  }
}

}  // namespace

std::string folded_name(const std::string& name) { return lower_case(with_plain_spaces(name)); }

std::string name_meant(std::string text, const std::vector<std::string>& names) {
  const auto is_alike = [&](const std::string& name) { return folded_name(name) == folded_name(text); };
  return std::ranges::count(names, text) == 0 && std::ranges::count_if(names, is_alike) == 1
             ? *std::ranges::find_if(names, is_alike)
             : text;
}

bool says_no_repair(const std::string& text) {
  constexpr std::array<std::string_view, 13> words = {"no",      "n",         "false",        "0",         "nil",
                                                      "nothing", "no repair", "not repaired", "no action", "left",
                                                      "monitor", "monitored", "watch"};
  return std::ranges::count(words, folded_name(text)) > 0;
}

void find_date_columns(Columns& columns, const EvidenceKeys& keys) {
  const Table& table = columns.table();
  std::vector<std::size_t> dates =
      free_columns(columns, [&](std::size_t column) { return holds_dates(columns, column); });
  const auto is_of_entry = [&](std::size_t column) {
    return header_has(table, column, {"service", "eis", "installed", "installation", "commissioned", "commissioning"});
  };
  // Saved as numbers, dates under "In service" and "Inspected" look like a time and a count. Both together are dates.
  const auto serials = [&](HeaderWords words) {
    return free_columns(columns, [&](std::size_t column) {
      return header_has_only(table, column, words) && !table.header(column).empty() &&
             holds_date_numbers(table, column);
    });
  };
  const auto serial_entries =
      serials({"in", "into", "entry", "entered", "service", "eis", "installed", "commissioned", "on", "date"});
  const auto serial_dates = serials({"inspected", "inspection", "of", "on", "date"});
  if (std::ranges::any_of(serial_entries, is_of_entry) && !serial_dates.empty()) {
    std::set<std::size_t> all(dates.begin(), dates.end());
    all.insert(serial_entries.begin(), serial_entries.end());
    all.insert(serial_dates.begin(), serial_dates.end());
    dates.assign(all.begin(), all.end());
  }
  std::vector<std::size_t> entries = dates;
  std::erase_if(entries, [&](std::size_t column) { return !is_of_entry(column); });
  std::erase_if(dates, [&](std::size_t column) {
    return is_of_entry(column) ||
           header_has(table, column, {"next", "due", "repair", "repaired", "built", "manufactured"});
  });
  const auto is_time = [&](std::size_t column) {
    return table.is_numeric(column) && std::ranges::count(entries, column) == 0 &&
           std::ranges::count(time_role.quantities, columns.quantity(column)) > 0;
  };
  const bool is_asked_for = keys.has_in_service || columns.has("date") || columns.has("in_service");
  if (columns.has("time") || (!is_asked_for && !free_columns(columns, is_time).empty())) return;
  if (!is_asked_for && entries.empty() && keys.has_time) return;
  prefer(dates, [&](std::size_t column) {
    return header_has(table, column, {"inspection", "inspected"}) || header_has_only(table, column, {"date"});
  });
  if (!columns.has("date")) assign_only(columns, "date", dates, "be the date of the inspection");
  if (!columns.has("in_service") && (columns.has("date") || keys.has_time)) {
    assign_only(columns, "in_service", entries, "be the date of entry into service");
  }
}

void find_repair_column(Columns& columns, const EvidenceKeys& keys) {
  if (columns.has("repair")) return;
  const Table& table = columns.table();
  std::set<std::string> names;
  for (const std::string& name : keys.repairs) names.insert(folded_name(name));
  const auto names_a_repair = [&](std::size_t column) {
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (table.cell(row, column).is_word() && names.contains(folded_name(table.text(row, column)))) return true;
    }
    return false;
  };
  const auto is_headed_so = [&](std::size_t column) {
    return header_has(table, column, {"repair", "repairs", "repaired"}) &&
           header_has_only(table, column,
                           {"repair", "repairs", "repaired", "type", "kind", "of", "method", "made", "done", "action"});
  };
  std::vector<std::size_t> candidates = free_columns(columns, [&](std::size_t column) {
    return is_headed_so(column) ||
           (header_has(table, column, {"action", "disposition", "maintenance"}) && names_a_repair(column));
  });
  prefer(candidates, names_a_repair);
  assign_only(columns, "repair", candidates, "name the repair");
  if (columns.has("repair")) return;
  for (const std::size_t column : free_columns(columns, names_a_repair)) {
    columns.warn(fmt::format("{} names a repair, but is not used; if it should be, {}", table.describe(column),
                             columns.how_to_name("repair")));
  }
}

void find_part_columns(Columns& columns) {
  if (columns.has("part")) return;
  const Table& table = columns.table();
  std::vector<std::size_t> locations;
  if (!columns.has("location")) locations = naming_columns(columns, location_words);
  std::vector<std::size_t> parts =
      naming_columns(columns, {"part", "serial", "sn", "msn", "tail", "aircraft", "registration", "id", "specimen",
                               "component", "item", "asset", "vessel", "tag"});
  std::erase_if(parts, [&](std::size_t column) {
    // "Weld ID" is the location, and an "id" that differs in all rows beside a location is that of the row.
    return header_has(table, column, location_words) ||
           (!locations.empty() && header_has_only(table, column, {"id"}) && !has_repeats(table, column));
  });
  // Where no name comes twice, any of them tells the parts apart.
  for (std::vector<std::size_t>* candidates : {&parts, &locations}) {
    const auto repeats = [&](std::size_t column) { return has_repeats(table, column); };
    if (candidates->size() > 1 && std::ranges::none_of(*candidates, repeats)) candidates->resize(1);
  }
  assign_only(columns, "part", parts, "name the part");
  assign_only(columns, parts.empty() ? "part" : "location", locations,
              parts.empty() ? "name the part" : "name the location in the part");
}

void find_location_column(Columns& columns, const EvidenceKeys& keys) {
  if (keys.locations == nullptr || columns.find("location")) return;
  const Table& table = columns.table();
  const std::vector<std::size_t> named = naming_columns(columns, location_words);
  // A number is no sign of a location, although one may have it as its name.
  const std::vector<std::size_t> known = free_columns(columns, [&](std::size_t column) {
    bool names_one = false;
    for (std::size_t row = 0; row < table.rows(); ++row)
      names_one |= keys.locations->contains(folded_name(table.text(row, column)));
    return names_one && (!table.is_numeric(column) || columns.quantity(column) == Quantity::index ||
                         std::ranges::count(named, column) > 0);
  });
  assign_only(columns, "location", known.empty() ? named : known, "name the location");
}

std::string part_name(const Columns& columns, std::size_t row, bool with_location) {
  std::string name;
  for (const char* role : {"part", "location"}) {
    if (!columns.has(role) || (!with_location && role == std::string_view("location"))) continue;
    if (columns.table().is_missing(row, columns[role])) return "";
    name += (name.empty() ? "" : " / ") + columns.table().text(row, columns[role]);
  }
  return name;
}

void check_part_columns(Columns& columns) {
  if (!columns.has("part") && !columns.has("location")) return warn_of_unnamed_parts(columns);
  const Table& table = columns.table();
  if (columns.has("location") || columns.is_named_by_user("part")) return;
  const std::size_t column = columns["part"];
  if (header_has(table, column, {"part", "serial", "s", "sn", "weld", "joint", "hole", "specimen"})) return;
  std::set<std::string> visits;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::string visit = folded_name(table.text(row, column));
    for (const char* role : {"time", "date", "method"})
      visit += "\n" + (columns.has(role) ? table.text(row, columns[role]) : "");
    visits.insert(std::move(visit));
  }
  // A log that was pasted in twice has two rows for each visit.
  if (table.rows() <= 2 * visits.size()) return;
  columns.release("part");
  columns.warn(fmt::format(
      "each name in {} has many rows at one time, so it is taken for a group, and each row for another part that "
      "was never inspected before. If any was, the risk comes out too low: name the parts in a column 'location'.",
      table.describe(column)));
}

}  // namespace rbmo::io
