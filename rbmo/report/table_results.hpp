#pragma once

#include <vector>

#include "rbmo/io/table_source.hpp"
#include "rbmo/report/format.hpp"
#include "rbmo/report/outcome.hpp"

namespace rbmo::report {

/// The field `tables` of the results: what was read from each file.
[[nodiscard]] Json tables_json(const std::vector<io::TableSummary>& tables);

/// That field for people, with a header and a row for each column that is used.
[[nodiscard]] std::vector<Row> table_rows(const Json& tables);

}  // namespace rbmo::report
