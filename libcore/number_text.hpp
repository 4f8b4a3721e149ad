#pragma once

#include <string>

#include "libcore/estimate.hpp"

namespace rbmo {

/// Four significant digits, for people.
[[nodiscard]] std::string rounded(double value);

/// Ten significant digits, for times and for CSV cells; empty for a NaN.
[[nodiscard]] std::string in_full(double value);

/// "1.98e-03  (1.95e-03 to 2.01e-03)", or "1.98e-03  (no interval)".
[[nodiscard]] std::string with_interval(const Estimate& estimate);

/// "4.2 year", or "4.2" without a unit.
[[nodiscard]] std::string with_unit(const std::string& text, const std::string& unit);

}  // namespace rbmo
