#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace rbmo::io {

constexpr std::size_t most_table_bytes = std::size_t{64} << 20;
constexpr std::size_t most_table_rows = 2'000'000;
constexpr std::size_t most_table_columns = 16'384;
constexpr std::size_t most_table_cells = 10'000'000;
/// A workbook can share one long text among millions of cells, so its size on disk does not bound this.
constexpr std::size_t most_table_text = 4 * most_table_bytes;
/// A message quotes no more of a cell than this many bytes, so that it stays readable.
constexpr std::size_t longest_cell_quote = 80;

struct Cell {
  enum class Kind : std::uint8_t {
    missing,          // Empty, or a mark such as NA.
    word,             // Any text that is not meant as a number.
    numeral,          // A number as text, whose decimal mark may be a point or a comma.
    malformed,        // A number that went wrong, such as 1..5, inf or #DIV/0!.
    number,           // Stored as a number, so its text has a decimal point and no other mark.
    duration,         // A number of days that a workbook shows as hours and minutes.
    date,             // A number that a workbook shows as a date. The text is that date.
    unsaved_formula,  // A formula whose value the workbook does not hold.
  };

  std::string text;
  Kind kind = Kind::missing;
  bool is_merged = false;  // Whether it repeats the first cell of a merged range.

  /// Trims the text and finds its kind.
  [[nodiscard]] static Cell of_text(std::string_view text);

  [[nodiscard]] bool is_number() const {
    return kind == Kind::numeral || kind == Kind::number || kind == Kind::duration;
  }
  [[nodiscard]] bool is_word() const { return kind == Kind::word; }
  bool operator==(const Cell&) const = default;
};

struct Row {
  std::size_t line = 0;
  std::vector<Cell> cells;  // The last is not empty.
  bool is_comment = false;
  bool is_hidden = false;

  /// An empty cell beyond the row's end.
  [[nodiscard]] const Cell& operator[](std::size_t column) const;
  [[nodiscard]] bool has_number() const;
};

/// All that a text file or one sheet of a workbook holds, before anything is known of its meaning.
struct Sheet {
  std::string file;         // As messages name it.
  std::string name;         // Empty unless it is a workbook's.
  std::string place = ":";  // What stands between the file and the line in a message.
  char separator = 0;       // ' ' for any run of blanks; 0 for a workbook.
  std::vector<Row> rows;
  std::vector<std::string> warnings;
  std::size_t cell_count = 0, text_bytes = 0;

  /// Drops the row if it is empty. Throws `InputError` past the limits.
  void add(Row row);
  /// Counts more cells and text towards the limits. Throws `InputError` past them.
  void charge(std::size_t line, std::size_t cells, std::size_t bytes);
  /// "curve.csv:7"
  [[nodiscard]] std::string where(std::size_t line) const;
};

/// The text without the blanks around it, no-break spaces included.
[[nodiscard]] std::string_view trimmed(std::string_view text);

}  // namespace rbmo::io
