#include "rbmo/damage/crack/rate_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "libcore/error.hpp"

namespace rbmo::damage {
namespace {

std::vector<double> rising_logs(const Table& table, std::size_t column, std::size_t first_row, std::string_view what) {
  std::vector<double> logs;
  for (std::size_t row = first_row; row < table.rows(); ++row) {
    const double value = table.number(row, column);
    if (value <= 0 || (!logs.empty() && std::log(value) <= logs.back())) {
      table.fail(row, fmt::format("{} is {} in column {}, but it must be above 0 and rise from row to row", what, value,
                                  column + 1));
    }
    logs.push_back(std::log(value));
  }
  return logs;
}

}  // namespace

RateTable::RateTable(const Table& table, std::vector<double> ratios) : ratios_(std::move(ratios)) {
  const auto refuse = [&](std::string_view why) { throw InputError(fmt::format("{}: {}", table.name(), why)); };
  const std::size_t first_row = table.is_missing(0, 0) ? 1 : 0;
  if (table.columns() < 2 || table.rows() < first_row + 2) refuse("a table of rates needs two columns and two rows");
  if (ratios_.empty()) {
    if (first_row == 0 && table.columns() == 2) ratios_ = {0};
    if (first_row == 0 && table.columns() > 2 && table.headers().empty()) {
      refuse("give the stress ratio of each column, in a first row with an empty corner or in law.ratios");
    }
    for (std::size_t column = ratios_.size() + 1; column < table.columns(); ++column) {
      ratios_.push_back(first_row == 1 ? table.number(0, column) : table.header_number(column));
    }
  }
  if (ratios_.size() + 1 != table.columns() || ratios_.back() >= 1 ||
      std::ranges::adjacent_find(ratios_, std::greater_equal()) != ratios_.end()) {
    refuse(
        fmt::format("its {} columns of K ranges need as many stress ratios, rising and below 1", table.columns() - 1));
  }
  // In any units a rate is far smaller than the range of K that drives it, so two columns may come in either order.
  const bool rate_is_last = table.columns() == 2 && table.number(first_row, 1) < table.number(first_row, 0);
  log_rates_ = rising_logs(table, rate_is_last ? 1 : 0, first_row, "the rate");
  for (std::size_t column = 1; column < table.columns(); ++column) {
    log_ranges_.push_back(rising_logs(table, rate_is_last ? 0 : column, first_row, "the range of K"));
    const double low = std::exp(log_ranges_.back().front()), high = std::exp(log_ranges_.back().back());
    lowest_ = column == 1 ? low : std::min(lowest_, low);
    highest_ = std::max(highest_, high);
  }
}

double RateTable::in_column(std::size_t column, double log_range) const {
  const std::vector<double>& x = log_ranges_[column];
  const auto next = static_cast<std::size_t>(std::upper_bound(x.begin() + 1, x.end() - 1, log_range) - x.begin());
  return std::lerp(log_rates_[next - 1], log_rates_[next], (log_range - x[next - 1]) / (x[next] - x[next - 1]));
}

double RateTable::log_rate(double k_max, double k_min) const {
  // Compression beyond what was measured adds nothing.
  const double ratio = std::max(k_min / k_max, std::min(ratios_.front(), 0.0));
  const double log_range = std::log(k_max * (1 - ratio));
  const auto next = static_cast<std::size_t>(std::ranges::upper_bound(ratios_, ratio) - ratios_.begin());
  if (next == 0 || next == ratios_.size()) return in_column(next == 0 ? 0 : next - 1, log_range);
  return std::lerp(in_column(next - 1, log_range), in_column(next, log_range),
                   (ratio - ratios_[next - 1]) / (ratios_[next] - ratios_[next - 1]));
}

double RateTable::exponent() const {
  return (log_rates_.back() - log_rates_.front()) / (log_ranges_[0].back() - log_ranges_[0].front());
}

}  // namespace rbmo::damage
