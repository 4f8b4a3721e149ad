#pragma once

#include "libcore/points.hpp"
#include "libcore/table_columns.hpp"
#include "rbmo/study/document.hpp"

namespace rbmo::study {

/// The table in the file that the node names, or its own rows of numbers: [[x, y], ...].
[[nodiscard]] Table read_rows(const Node& node);

/// Two columns of numbers, from `read_rows`.
[[nodiscard]] Points read_points(const Node& node, const ColumnWords& x = {"x", "value", "size"},
                                 const ColumnWords& y = {"y", "probability", "pod", "cdf"});

}  // namespace rbmo::study
