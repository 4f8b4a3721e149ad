#pragma once

#include <vector>

namespace rbmo::damage {

/// Two points or more at one stress ratio. Both lists are above 0 and rise.
struct RateCurve {
  double ratio = 0;
  std::vector<double> ranges, rates;
};

/// Measured growth rates against the range of K, for one stress ratio or several.
class RateTable {
 public:
  /// The stress ratios rise from curve to curve, and are below 1.
  explicit RateTable(const std::vector<RateCurve>& curves);

  /// Straight between rows in logarithms, and beyond the ends too. The nearest ratio serves beyond the ratios.
  [[nodiscard]] double log_rate(double k_max, double k_min) const;

  [[nodiscard]] double lowest_range() const { return lowest_; }
  [[nodiscard]] double highest_range() const { return highest_; }
  /// The Paris exponent from its first row to its last.
  [[nodiscard]] double exponent() const;

 private:
  [[nodiscard]] double in_column(std::size_t column, double log_range) const;

  std::vector<double> ratios_;
  std::vector<std::vector<double>> log_ranges_, log_rates_;  // For each ratio.
  double lowest_ = 0, highest_ = 0;
};

}  // namespace rbmo::damage
