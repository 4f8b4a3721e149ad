#pragma once

// A table with a row for each location, and a column for each key of a study that differs between them.

#include <map>
#include <string>
#include <vector>

#include "rbmo/io/open_table.hpp"
#include "rbmo/io/study_outline.hpp"

namespace rbmo::io {

/// Each column's role is "name", one of `own_roles`, or the key that it sets. Remarks have none.
[[nodiscard]] TableKind override_table(const TableSource& source, const std::vector<std::string>& own_roles = {});

/// The key of each column that has one.
using OverrideKeys = std::map<std::size_t, std::string>;

/// They are spelt as in the study, which `study` names in messages. Throws `InputError` for a name that it lacks.
[[nodiscard]] OverrideKeys override_keys(const Columns& columns, const StudyOutline& outline, const std::string& study);

/// "row-3" if the table has no names.
[[nodiscard]] std::string row_name(const Columns& columns, std::size_t row);

/// "path.to.key=value" for each cell that is not empty.
[[nodiscard]] std::vector<std::string> row_overrides(const Table& table, const OverrideKeys& keys, std::size_t row);

}  // namespace rbmo::io
