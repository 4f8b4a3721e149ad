#pragma once

#include "libcore/points.hpp"
#include "rbmo/io/open_table.hpp"
#include "rbmo/io/study/node.hpp"

namespace rbmo::io {

/// A file's name, or { file, sheet, columns }, or nothing. It opens no file.
[[nodiscard]] TableSource read_table_source(const Node& node);

/// The table in the file that the node names, or its own rows of numbers: [[x, y], ...]. What was read from a file
/// is added to the document's `tables`.
[[nodiscard]] Columns read_table(const Node& node, const TableKind& kind);

/// The header or the number of a column, or the name or the number of a sheet.
[[nodiscard]] std::string read_position(const Node& node);

/// Rows of a size and a factor that is 0 or more. Sizes may repeat, but not fall.
[[nodiscard]] Points read_size_factors(const Node& node, const Role& factor);

/// A table of two columns of numbers.
[[nodiscard]] Points read_points(const Node& node, const Role& x, const Role& y);

}  // namespace rbmo::io
