#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "libcore/random.hpp"
#include "libcore/run_budget.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::sampling {

struct SubsetPassOptions {
  std::size_t samples_per_level = 1000;
  double least_probability = 1e-35;  // Where the search for failure is given up.
  std::size_t max_runs = unlimited;
  /// The thresholds of an earlier pass. With them the estimate has no bias. Without them they are chosen from the
  /// samples, which makes it too high.
  std::optional<std::vector<double>> thresholds;
};

struct SubsetPass {
  double pof = 0;  // 0 if no failure was reached.
  EvaluatedPoints last_level;
  std::vector<double> thresholds;  // Of each level after the first.
  bool out_of_runs = false;        // Whether `max_runs` left no room for the next level.
};

/// One pass of subset simulation: each level keeps the tenth of the last with the lowest g, until a tenth fails.
[[nodiscard]] SubsetPass subset_pass(const LimitState& state, const SubsetPassOptions& options, RandomStream random);

}  // namespace rbmo::sampling
