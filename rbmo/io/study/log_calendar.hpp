#pragma once

#include <optional>
#include <vector>

#include "rbmo/analysis/study.hpp"
#include "rbmo/io/columns.hpp"
#include "rbmo/io/study/node.hpp"

namespace rbmo::io {

/// The times that an entry of evidence gives as dates: from entry into service, in the study's unit. There is one for
/// each row of its file, or one for the entry itself if `columns` is null, and none where there is no date. Throws
/// `InputError` for a date that is wrong or could be read in two ways.
[[nodiscard]] std::vector<std::optional<double>> times_of_dates(const Node& entry, const Columns* columns,
                                                                const Study& study);

}  // namespace rbmo::io
