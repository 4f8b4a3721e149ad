#include "libcore/number_text.hpp"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <cmath>

namespace rbmo {

std::string rounded(double value) {
  const double size = std::abs(value);
  if (size > 0 && size < 0.01) return fmt::format("{:.3e}", value);
  return size >= 1e4 && size < 1e9 ? fmt::format("{:.0f}", value) : fmt::format("{:.4g}", value);
}

std::string with_interval(const Estimate& estimate) {
  if (std::isnan(estimate.low)) return rounded(estimate.value) + "  (no interval)";
  return fmt::format("{}  ({} to {})", rounded(estimate.value), rounded(estimate.low), rounded(estimate.high));
}

std::string with_unit(const std::string& text, const std::string& unit) {
  return unit.empty() ? text : text + " " + unit;
}

std::string in_full(double value) {
  if (std::isnan(value)) return "";
  // As "{:.10g}", but several times as fast, which counts for the million numbers of an exact search's plans.
  constexpr int digits = 10;
  std::array<char, 24> text{};
  // Counts and times have few digits. Their shortest form is the same, and is quicker still.
  if (std::abs(value) < 1e6 && std::round(value * 1e3) / 1e3 == value)
    return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::fixed).ptr};
  return {text.data(),
          std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::general, digits).ptr};
}

}  // namespace rbmo
