#pragma once

#include <vector>

#include "libcore/table.hpp"

namespace rbmo::damage {

/// Measured growth rates against the range of K, for one stress ratio or several.
class RateTable {
 public:
  /// Two columns, the range of K and the rate. Or a grid, with a rate in the first column and then the range of K
  /// at each ratio; its first row gives the ratios unless `ratios` does. Throws `InputError`.
  RateTable(const Table& table, std::vector<double> ratios);

  /// Straight between rows in logarithms, and beyond the ends too. The nearest ratio serves beyond the ratios.
  [[nodiscard]] double log_rate(double k_max, double k_min) const;

  [[nodiscard]] double lowest_range() const { return lowest_; }
  [[nodiscard]] double highest_range() const { return highest_; }
  /// The Paris exponent from its first row to its last.
  [[nodiscard]] double exponent() const;

 private:
  [[nodiscard]] double in_column(std::size_t column, double log_range) const;

  std::vector<double> ratios_, log_rates_;
  std::vector<std::vector<double>> log_ranges_;  // For each ratio.
  double lowest_ = 0, highest_ = 0;
};

}  // namespace rbmo::damage
