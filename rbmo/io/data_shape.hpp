#pragma once

#include <cstddef>
#include <vector>

#include "rbmo/io/sheet.hpp"

namespace rbmo::io {

/// What the rows of data look like.
struct DataShape {
  std::size_t width = 0;             // The commonest number of cells.
  std::vector<std::size_t> numeric;  // The columns that hold mostly numbers.

  /// Whether no word stands where a number belongs. A result such as "no indication" may stand for a size.
  [[nodiscard]] bool fits(const Row& row) const;
  /// Whether it is a line of text, such as a title or a solver's last words, and not a row with a fault.
  [[nodiscard]] bool is_remark(const Row& row, char separator) const;
};

/// The shape of the rows from `first_row` on. `header` is the row above them, and may be empty.
[[nodiscard]] DataShape shape_of(const Sheet& sheet, std::size_t first_row, const Row& header);

}  // namespace rbmo::io
