#pragma once

#include <cstddef>
#include <vector>

#include "libcore/random.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::sampling {

struct PilotOptions {
  /// The whole search costs about this many runs times (4 + the decades of the probability), and more with several
  /// branches. Fewer are quicker, but give rougher directions in many variables.
  std::size_t samples_per_level = 1000;
  std::size_t max_branches = 8;
  double least_probability = 1e-25;  // Where the search for failure is given up.
  double least_share = 1e-5;         // A branch with less is dropped.
};

/// One part of the failure region.
struct Branch {
  Point direction;      // A unit vector towards it.
  double share = 0;     // Of the failure probability. The shares add up to 1.
  double distance = 0;  // How far along the direction failure starts. It is negative if most points fail.
};

struct PilotResult {
  std::vector<Branch> branches;        // The largest share first. Empty only if g is flat.
  std::vector<Point> failures;         // About as many for each branch, whatever its share.
  double pof = 0;                      // Too rough to be reported. 0 if no failure was reached.
  std::vector<std::size_t> branch_of;  // For each failure.
};

/// Finds the branches of the failure region with Markov chains. Some make a pass of subset simulation. Others start
/// from the failures in a wide normal sample, and so find a branch that g does not slope towards. If no failure is
/// reached, or most points fail, the one branch is the direction in which g falls. Without a failure, its distance is
/// how far the chains got.
[[nodiscard]] PilotResult find_failure_regions(const LimitState& state, const PilotOptions& options,
                                               RandomStream random);

}  // namespace rbmo::sampling
