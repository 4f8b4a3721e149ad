#pragma once

#include "libcore/random.hpp"
#include "sampling/reliability.hpp"

namespace rbmo::sampling {

/// Subset simulation. A first pass sets the levels, and further ones go through them until the accuracy is met.
/// The interval comes from the scatter of these independent passes, and so allows for the correlation within chains and
/// between levels.
[[nodiscard]] Reliability subset_simulation(const LimitState& state, const Accuracy& accuracy, RandomStream random);

}  // namespace rbmo::sampling
