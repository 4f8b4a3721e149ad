#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "rbmo/io/sheet.hpp"

namespace rbmo::io {

/// How the rows of a sheet divide into titles, a header, data and a footer.
struct Layout {
  std::size_t columns = 0;
  std::vector<std::string> headers;                   // One for each column, or none at all.
  std::vector<std::vector<std::string>> header_rows;  // Each row above the data in which a user may name a column.
  std::size_t unmatched_header_line = 0;  // Of a line that names quantities, but not one for each column; or 0.
  std::vector<std::size_t> data_rows;
};

/// Finds the layout of a table of numbers. `wanted` are headers that the user has named. Rows below the header that
/// are left out add a warning to the sheet. Throws `InputError` if there are no data, or a row has too many cells.
[[nodiscard]] Layout find_layout(Sheet& sheet, const std::vector<std::string>& wanted);

/// The layout of a table that may hold only words, whose header is known.
[[nodiscard]] Layout layout_below(Sheet& sheet, std::size_t header_row);

/// Whether the user's name for a column is this header, in any letter case, with its unit or without.
[[nodiscard]] bool is_name_for(const std::string& name, const std::string& header);

}  // namespace rbmo::io
