#pragma once

#include "libcore/random.hpp"
#include "sampling/reliability.hpp"

namespace rbmo::kriging {

struct ActiveResult {
  sampling::Reliability reliability;
  sampling::LimitState surrogate;
};

/// Adaptive kriging: the failure probability of a surrogate that is trained, a point at a time, where the sign of g is
/// most uncertain. The interval runs from the probability of the points that surely fail to that of those that may, by
/// the kriging variance, which is widened as far as the errors at the latest points show that it must be.
[[nodiscard]] ActiveResult adaptive_kriging(const sampling::LimitState& state, const Accuracy& accuracy,
                                            RandomStream random);

}  // namespace rbmo::kriging
