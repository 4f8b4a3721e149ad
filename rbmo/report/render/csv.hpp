#pragma once

#include <string>

#include "rbmo/report/blocks.hpp"

namespace rbmo::report {

/// The columns that have CSV headers. Numbers have ten significant digits, and a NaN is an empty cell. Words that a
/// spreadsheet would run as a formula get an apostrophe, and so stay text.
[[nodiscard]] std::string render_csv(const Table& table);

}  // namespace rbmo::report
