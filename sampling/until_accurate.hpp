#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "libcore/run_budget.hpp"

namespace rbmo::sampling {

enum class StopReason { accurate, out_of_runs, no_failure };

/// How large the rounds of `until_accurate` are. An error falls with the root of the count, so after n samples whose
/// error is r times the allowed one, the next round has n (margin r^2 - 1) of them, within the bounds below.
struct RoundOptions {
  std::size_t first_round = 1;  // Samples that were drawn before count towards it.
  std::size_t most_samples = unlimited;
  /// Above 1, rounds go past the target. Stopping at the first interval that is just narrow enough would favour luck.
  double margin = 1;
  /// Bounds on a later round, as a share of the samples so far. The lower one keeps the rounds few, and the upper one
  /// limits the waste from an error that was measured on few samples.
  double least_growth = 0.25, most_growth = 3;
  /// Bounds on a later round, in samples. They overrule the two above.
  std::size_t least_round = 1, most_round = unlimited;
  std::size_t batch = 1;  // A later round is rounded up to a multiple of this.
  /// For quasi-Monte Carlo, whose error is taken to fall with the power 2/3 of the count. A later round is then rounded
  /// up further, to 2 or 3 times a power of two in each batch, where Sobol's points are most even.
  bool has_even_points = false;
  /// How many samples the budget of model runs allows now. It is asked before each round, and may be empty.
  std::function<std::size_t()> room = {};
};

/// What the samples so far say of their own error.
struct ErrorCheck {
  double ratio = 0;         // The error over the allowed one. NaN counts as infinite.
  bool reliable = true;     // If false, sampling goes on however small the ratio is.
  bool no_failure = false;  // Nothing was found whose error more samples would lessen, so sampling stops.
};

/// Calls `draw(first, count)` for the samples from `first` on, and then `check(total)`, in turn, until the error is
/// within the allowed one or no sample may be added. If some samples are `drawn` already, it starts with a check.
StopReason until_accurate(const RoundOptions& options,
                          const std::function<void(std::size_t first, std::size_t count)>& draw,
                          const std::function<ErrorCheck(std::size_t total)>& check, std::size_t drawn = 0);

/// The same for an estimate from several populations, of which `drawn` gives the counts so far. `check` says for each
/// how far it is from its part of the allowed error. Those that are short get a round each, within `options`.
StopReason until_all_accurate(
    const RoundOptions& options,
    const std::function<void(std::size_t population, std::size_t first, std::size_t count)>& draw,
    const std::function<std::vector<ErrorCheck>()>& check, std::vector<std::size_t> drawn);

}  // namespace rbmo::sampling
