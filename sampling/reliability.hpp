#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "libcore/estimate.hpp"
#include "sampling/pilot.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::sampling {

/// The estimate after some of the runs.
struct Checkpoint {
  std::size_t runs = 0;
  Estimate pof;
};

/// The result of every method that estimates P(g(U) <= 0) by sampling.
struct Reliability {
  Estimate pof{0, 0, 1};
  StopReason stopped_because = StopReason::out_of_runs;
  std::size_t runs = 0;
  std::string estimator;  // What made the figure: "monte-carlo", "importance", "subset", "asis" or "kriging".
  std::vector<Checkpoint> history;
  std::vector<Branch> branches;  // If a pilot looked for them.

  /// Counts runs that were made before the estimate began.
  void add_earlier_runs(std::size_t count) {
    runs += count;
    for (Checkpoint& checkpoint : history) checkpoint.runs += count;
  }
};

/// The most runs that a method makes when `Accuracy` sets no limit.
inline constexpr std::size_t default_max_runs = 10'000'000;

/// `accuracy` with another limit on the runs.
[[nodiscard]] inline Accuracy within(Accuracy accuracy, std::size_t runs) {
  accuracy.max_model_runs = runs;
  return accuracy;
}

}  // namespace rbmo::sampling
