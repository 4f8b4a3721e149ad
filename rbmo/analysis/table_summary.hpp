#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace rbmo {

/// What was read from a table, to be shown to the user.
struct TableSummary {
  struct Column {
    std::string role, header;
    std::size_t number = 0;                 // Counted from 1.
    std::optional<double> least, greatest;  // None for a column of words.
  };

  std::string key, file, sheet;
  std::size_t first_line = 0, last_line = 0, rows = 0;
  std::vector<Column> columns;
  std::vector<std::string> warnings;
};

}  // namespace rbmo
