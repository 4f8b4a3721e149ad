#include "libcore/number_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

namespace rbmo {
namespace {

constexpr int fewest_digits = 2, most_digits = 4;

/// That of the first significant digit.
int decimal_exponent(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)) + 1e-12)); }

bool needs_exponent(double value) { return (value != 0 && std::abs(value) < 1e-3) || std::abs(value) >= 1e9; }

/// "1.20e-3", as the charts write it.
std::string with_exponent(double value, int digits) {
  if (value == 0 || !std::isfinite(value)) return fmt::format("{}", value);
  const std::string text = fmt::format("{:.{}e}", value, digits - 1);
  const std::size_t mark = text.find('e');
  const int exponent = std::stoi(text.substr(mark + 1));
  return exponent == 0 ? text.substr(0, mark) : fmt::format("{}e{}", text.substr(0, mark), exponent);
}

/// Down to the digit for 10^place, within the limits on digits. `to_whole` rounds down, up or to the nearest.
std::string rounded_at(double value, int place, bool is_scientific, double (*to_whole)(double)) {
  if (!std::isnormal(value) || std::abs(value) < 1e-290) return with_exponent(value, fewest_digits);
  const int exponent = decimal_exponent(value);
  place = std::clamp(place, exponent + 1 - most_digits, exponent + 1 - fewest_digits);
  const double unit = std::pow(10, place), count = value / unit;
  // A number that is round already must not be moved by the error of the division.
  const double shown = unit * (std::abs(count - std::round(count)) < 1e-10 ? std::round(count) : to_whole(count));
  if (is_scientific) return with_exponent(shown, std::min(decimal_exponent(shown) + 1 - place, most_digits));
  return fmt::format("{:.{}f}", shown, std::max(std::min(-place, most_digits - 1 - decimal_exponent(shown)), 0));
}

}  // namespace

std::string rounded(double value, Notation notation) {
  if (notation == Notation::scientific || needs_exponent(value)) return with_exponent(value, most_digits);
  return std::abs(value) >= 9999.5 ? fmt::format("{:.0f}", value) : fmt::format("{:.4g}", value);
}

EstimateText supported_digits(const Estimate& estimate, Notation notation) {
  const auto [value, low, high] = estimate;
  if (std::isnan(low) || std::isnan(high)) return {rounded(value, notation)};
  if (low == high && low == value) return {rounded(value, notation), rounded(low, notation), rounded(high, notation)};
  const double reach = std::max(std::abs(high - value), std::abs(value - low));
  const int place = std::isnormal(reach) ? decimal_exponent(reach) : std::numeric_limits<double>::max_exponent10;
  const bool is_scientific = notation == Notation::scientific || needs_exponent(value != 0 ? value : high);
  return {rounded_at(value, place, is_scientific, [](double x) { return std::round(x); }),
          rounded_at(low, place, is_scientific, [](double x) { return std::floor(x); }),
          rounded_at(high, place, is_scientific, [](double x) { return std::ceil(x); })};
}

std::string with_interval(const Estimate& estimate, Notation notation) {
  const auto [value, low, high] = supported_digits(estimate, notation);
  return low.empty() ? value + "  (no interval)" : fmt::format("{}  ({} to {})", value, low, high);
}

std::string limit_text(double limit, Notation notation) {
  if (notation == Notation::by_size || limit == 1 || !std::isnormal(limit)) return in_full(limit);
  const int exponent = decimal_exponent(limit);
  return fmt::format("{}e{}", in_full(limit / std::pow(10, exponent)), exponent);
}

std::string with_unit(const std::string& text, const std::string& unit) {
  if (unit.empty()) return text;
  constexpr std::array counted = {"second", "minute", "hour",    "day",     "week",  "month",    "year",
                                  "cycle",  "flight", "landing", "mission", "block", "reversal", "start"};
  const bool is_plural = text != "1" && std::ranges::any_of(counted, [&](const std::string& word) {
                           return unit == word || unit == "flight " + word || unit == "load " + word;
                         });
  return text + " " + unit + (is_plural ? "s" : "");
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
