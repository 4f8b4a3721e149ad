#pragma once

#include <cstddef>

#include "libcore/random.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::sampling {

/// Samples the standard normal distribution conditional on g <= threshold, by pCN chains. It tunes their step as it
/// goes, and keeps the step from one call to the next. The limit state must outlive it.
class ConditionalSampler {
 public:
  /// States in a chain. A level of subset simulation keeps one sample in this many, so each of them seeds one chain.
  static constexpr std::size_t chain_length = 10;

  explicit ConditionalSampler(const LimitState& state) : state_(state) {}

  /// `count` new states, at one run of g each, shared evenly among chains that start at the seeds. Of more seeds than
  /// `count` / `chain_length`, that many are picked at random.
  ///
  /// `centre` is a point typical of the region, or the origin. Steps are shorter along its direction, in which the tail
  /// is thin. The chains keep their distribution only if it does not depend on the seeds.
  [[nodiscard]] EvaluatedPoints sample(const EvaluatedPoints& seeds, double threshold, std::size_t count,
                                       const Point& centre, RandomStream random);

 private:
  const LimitState& state_;
  double step_length_ = 0.6;  // Near the middle of its range, so that tuning soon reaches any other.
};

}  // namespace rbmo::sampling
