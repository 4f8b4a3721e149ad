#pragma once

#include <optional>

#include "sampling/budget.hpp"
#include "sampling/chains.hpp"

namespace rbmo::sampling {

struct DescentOptions {
  std::size_t samples_per_level = 1000;
  double least_probability = 1e-35;  // Where the search for failure is given up.
  std::size_t max_runs = unlimited;
  /// The levels of an earlier pass. With them the estimate has no bias; levels that follow the samples make it too
  /// high.
  std::optional<std::vector<double>> thresholds;
};

struct Descent {
  double pof = 0;                  // 0 if no failure was reached.
  Cloud last;                      // The last level's points.
  std::vector<double> thresholds;  // Of each level after the first.
  bool cut_short = false;          // By `max_runs`.
};

/// One pass of subset simulation: each level keeps the tenth of the last with the lowest g, until a tenth fails.
[[nodiscard]] Descent descend(const LimitState& state, const DescentOptions& options, RandomStream random);

}  // namespace rbmo::sampling
