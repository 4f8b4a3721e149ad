#pragma once

#include <optional>
#include <string>
#include <vector>

#include "libcore/estimate.hpp"

namespace rbmo::report {

using Row = std::vector<std::string>;

/// Four significant digits, for people.
[[nodiscard]] std::string rounded(double value);
/// "1.98e-03  (1.95e-03 to 2.01e-03)", or "1.98e-03  (no interval)".
[[nodiscard]] std::string with_interval(const Estimate& estimate);
/// "4.2 year", or "4.2" without a unit.
[[nodiscard]] std::string with_unit(const std::string& text, const std::string& unit);
/// "time (year)", or "time" without a unit.
[[nodiscard]] std::string labelled(const std::string& label, const std::string& unit);

/// The rows as lines, indented, with their columns aligned.
[[nodiscard]] std::string aligned(const std::vector<Row>& rows);

/// One line of a CSV file. A cell that a spreadsheet would run as a formula gets an apostrophe, and so stays text.
[[nodiscard]] std::string csv_line(const Row& cells);
/// Ten significant digits, for a CSV cell; empty for a NaN.
[[nodiscard]] std::string cell(double value);

/// Adds an estimate's value and bounds, or three empty cells.
void add_cells(Row& row, const std::optional<Estimate>& estimate);

/// Adds the headers of those three cells.
void add_headers(Row& header, const std::string& name);

}  // namespace rbmo::report
