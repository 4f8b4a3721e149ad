#pragma once

#include <string>

#include "libcore/estimate.hpp"

namespace rbmo {

/// Probabilities are always scientific, so that any two can be compared at a glance. Other numbers are so only where
/// they are very small or very large.
enum class Notation { by_size, scientific };

/// Four significant digits, for people.
[[nodiscard]] std::string rounded(double value, Notation notation = Notation::by_size);

struct EstimateText {
  std::string value, low, high;  // The ends are empty where there is no interval.
};

/// All three in one notation, down to the first digit that the interval leaves in doubt, with two to four significant
/// digits. The ends are rounded outward, so that the interval shown holds the one that was found.
[[nodiscard]] EstimateText supported_digits(const Estimate& estimate, Notation notation = Notation::by_size);

/// Ten significant digits, for times and for CSV cells; empty for a NaN.
[[nodiscard]] std::string in_full(double value);

/// "1.98e-4  (1.95e-4 to 2.01e-4)", or "1.983e-4  (no interval)".
[[nodiscard]] std::string with_interval(const Estimate& estimate, Notation notation = Notation::by_size);

/// A limit with all of its digits, in the notation of the figure that it applies to: "2.5e-4".
[[nodiscard]] std::string limit_text(double limit, Notation notation);

/// "4.2 mm", "4.2 years" or "1 year", and "4.2" without a unit. Only the common words for a time get a plural.
[[nodiscard]] std::string with_unit(const std::string& text, const std::string& unit);

}  // namespace rbmo
