#pragma once

#include "libcore/points.hpp"
#include "rbmo/io/open_table.hpp"
#include "rbmo/study/document.hpp"

namespace rbmo::study {

/// A file's name, or { file, sheet, columns }, or nothing. It opens no file, and allows only `other_keys` besides.
[[nodiscard]] io::TableSource read_table_source(const Node& node, const std::vector<std::string>& other_keys = {});

/// The table in the file that the node names, or its own rows of numbers: [[x, y], ...]. What was read from a file
/// is added to the study's `tables`.
[[nodiscard]] io::Columns read_table(const Node& node, const io::TableKind& kind,
                                     const std::vector<std::string>& other_keys = {});

/// A table of two columns of numbers.
[[nodiscard]] Points read_points(const Node& node, const io::Role& x, const io::Role& y);

}  // namespace rbmo::study
