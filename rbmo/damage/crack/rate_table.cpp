#include "rbmo/damage/crack/rate_table.hpp"

#include <algorithm>
#include <cmath>

namespace rbmo::damage {
namespace {

std::vector<double> logarithms(std::vector<double> values) {
  for (double& value : values) value = std::log(value);
  return values;
}

}  // namespace

RateTable::RateTable(const std::vector<RateCurve>& curves) : lowest_(curves.at(0).ranges.at(0)) {
  for (const RateCurve& curve : curves) {
    ratios_.push_back(curve.ratio);
    log_ranges_.push_back(logarithms(curve.ranges));
    log_rates_.push_back(logarithms(curve.rates));
    lowest_ = std::min(lowest_, curve.ranges.front());
    highest_ = std::max(highest_, curve.ranges.back());
  }
}

double RateTable::in_column(std::size_t column, double log_range) const {
  const std::vector<double>& x = log_ranges_[column];
  const std::vector<double>& y = log_rates_[column];
  const auto next = static_cast<std::size_t>(std::upper_bound(x.begin() + 1, x.end() - 1, log_range) - x.begin());
  return std::lerp(y[next - 1], y[next], (log_range - x[next - 1]) / (x[next] - x[next - 1]));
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
  return (log_rates_[0].back() - log_rates_[0].front()) / (log_ranges_[0].back() - log_ranges_[0].front());
}

}  // namespace rbmo::damage
