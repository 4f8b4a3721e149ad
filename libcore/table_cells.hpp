#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace rbmo {

constexpr std::size_t most_table_bytes = std::size_t{64} << 20;
constexpr std::size_t most_table_rows = 2'000'000;
constexpr std::size_t most_table_columns = 16'384;
constexpr std::size_t most_table_cells = 10'000'000;

struct CellRow {
  std::size_t line = 0;
  std::vector<std::string> cells;  // The last is not empty.
  bool is_comment = false;
};

/// All that a file holds, before anything is known of its meaning.
struct Cells {
  std::vector<CellRow> rows;
  char separator = 0;  // ' ' for any run of blanks; 0 for a spreadsheet.
  std::size_t count = 0;
  std::string place = ":";  // What stands between the name and the line in a message.

  /// Trims the row, and drops it if it is empty. Throws `InputError` past the limits.
  void add(CellRow row, const std::string& name);
};

/// Finds the separator of decoded text and splits the text with it.
[[nodiscard]] Cells split_cells(std::string_view text, const std::string& name);

/// The first visible sheet of an xlsx file that has rows of numbers.
[[nodiscard]] Cells xlsx_cells(std::string_view bytes, const std::string& name);

}  // namespace rbmo
