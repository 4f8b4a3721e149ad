#pragma once

// The columns that make a table of inspections a log: which part a row is of, on what date, and how it was repaired.

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "rbmo/io/columns.hpp"

namespace rbmo::io {

/// What the study says of a table of evidence.
struct EvidenceKeys {
  bool has_time = false;             // It gives the time, or the date, of rows that lack one.
  bool has_in_service = false;       // It gives the date of entry into service.
  std::vector<std::string> repairs;  // Their names.
  /// Of a structure's locations, as `folded_name` has them; null for a single part.
  const std::map<std::string, std::size_t>* locations = nullptr;
  bool has_location = false;  // It gives the location of rows that lack one.
  bool is_log = false;        // The table is the caller's log, which has no entry to give anything.
};

/// Gives the roles `date` and `in_service`, unless a column of times is there to be used in their place.
void find_date_columns(Columns& columns, const EvidenceKeys& keys);

/// Gives the role `repair`.
void find_repair_column(Columns& columns, const EvidenceKeys& keys);

/// Gives the roles `part` and `location`. A table may have both, such as an aircraft and a hole in it.
void find_part_columns(Columns& columns);

/// In a structure, gives the role `location` to the column that names its locations, if one does. `part` may then name
/// one of a location's parts.
void find_location_column(Columns& columns, const EvidenceKeys& keys);

/// The row's part as the table names it; empty if it names none. `with_location` joins that role to it.
[[nodiscard]] std::string part_name(const Columns& columns, std::size_t row, bool with_location = true);

/// Equal for names that differ only in their blanks and letter case.
[[nodiscard]] std::string folded_name(const std::string& name);
/// The one of these names that a cell means, or else the cell's text.
[[nodiscard]] std::string name_meant(std::string text, const std::vector<std::string>& names);

/// Whether a cell under `repair` says that none was made.
[[nodiscard]] bool says_no_repair(const std::string& text);

/// Once the times are found: takes the role `part` from a column that names groups of parts, such as the aircraft that
/// they are in, and warns of one that seems to name parts but has no role.
void check_part_columns(Columns& columns);

}  // namespace rbmo::io
