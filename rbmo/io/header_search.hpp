#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "rbmo/io/layout.hpp"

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

struct HeaderSearch {
  DataShape shape;
  Layout layout;              // With the headers, but not yet the rows of data.
  std::size_t first_row = 0;  // The first below the header and its units.
};

/// Finds the header by the meaning of its words and by its place above columns of numbers.
[[nodiscard]] HeaderSearch search_header(Sheet& sheet, const std::vector<std::string>& wanted);

}  // namespace rbmo::io
