#pragma once

#include <optional>
#include <string_view>

namespace rbmo::io {

/// A cell read by each of the two conventions. "0.5" and "1,234.5" have only the first, "0,5" has only the second,
/// "12" has the same value in both, and "1,234" has two values.
struct CellNumber {
  std::optional<double> with_point, with_comma;

  explicit operator bool() const { return with_point || with_comma; }
  [[nodiscard]] bool is_ambiguous() const { return with_point && with_comma && *with_point != *with_comma; }
};

/// Knows groups of thousands, a typographic minus, and Fortran's 1.0D-03 and 1.0-103.
[[nodiscard]] CellNumber cell_number(std::string_view cell);

/// Whether the text starts with a spreadsheet's error, such as #DIV/0!, which is neither a comment nor a header.
[[nodiscard]] bool starts_with_error(std::string_view text);

/// Empty, or a mark such as NA.
[[nodiscard]] bool is_missing_mark(std::string_view cell);

}  // namespace rbmo::io
