#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "rbmo/io/columns.hpp"

namespace rbmo::io {

/// A kind of table, such as a growth curve or a spectrum.
struct TableKind {
  std::vector<Role> roles;
  /// Gives the columns their roles. Throws `InputError` if the table is not of this kind.
  std::function<void(Columns&)> find_columns;
  /// For a table that is not one of numbers: the row of its header. Throws `InputError` if there is none.
  std::function<std::size_t(const Sheet&)> find_header;
  /// Whether a header may stand alone. Without `find_header` it must have times or dates, and no column gets a role.
  bool may_be_empty = false;
};

/// The kind of table that has one column for each of these roles, in this order if there is no header.
[[nodiscard]] TableKind table_of(const std::vector<Role>& roles);

/// Reads delimited text in any encoding that `decode_text` knows, or the sheet of an xlsx file that is of this kind.
/// The source's file stands for the bytes in messages. Throws `InputError`.
[[nodiscard]] Columns parse_table(std::string_view bytes, const TableSource& source, const TableKind& kind);

/// The same for the source's file.
[[nodiscard]] Columns open_table(const TableSource& source, const TableKind& kind);

/// The same for cells that are at hand.
[[nodiscard]] Columns read_sheet(Sheet sheet, const TableSource& source, const TableKind& kind);

}  // namespace rbmo::io
