#pragma once

#include <utility>

#include "libcore/random.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::sampling {

/// The size of a move: the standard deviation of its noise, from 0 to 1. At 1 the move is an independent draw.
struct PcnStep {
  double length = 1;
  Point axis = {};        // A unit vector along which the move has another length. It may be zero or empty.
  double along_axis = 1;  // That length.
};

/// A preconditioned Crank-Nicolson chain (Cotter, Roberts, Stuart and White, 2013). Its moves leave the standard normal
/// distribution as it is. So a target of (standard normal) x (weight) needs the ratio of the weights alone to accept a
/// move, and the acceptance does not fall with the dimension.
class PcnChain {
 public:
  explicit PcnChain(Point start) : point_(std::move(start)) {}

  /// Proposes a point, and goes there if `accept(point)` is true, which it returns. For a weight of 0 or 1, `accept`
  /// says whether the point is in the region; for any other it calls `metropolis_accepts`.
  template <typename Accept>
  bool move(const PcnStep& step, RandomStream& random, const Accept& accept) {
    Point candidate = propose(step, random);
    if (!accept(std::as_const(candidate))) return false;
    point_ = std::move(candidate);
    return true;
  }

  [[nodiscard]] const Point& point() const { return point_; }

 private:
  [[nodiscard]] Point propose(const PcnStep& step, RandomStream& random) const;

  Point point_;
};

/// The Metropolis rule, given the logarithm of the new weight over the old. It refuses a NaN.
[[nodiscard]] bool metropolis_accepts(double log_weight_ratio, RandomStream& random);

struct StepTuning {
  double target_acceptance;
  double gain;  // The change in the logarithm of the length, for each unit by which the acceptance is off.
  double least_length;
};

/// A length, up to 1, that brings the acceptance nearer to its target. A chain keeps its distribution only if the
/// length is changed between runs of moves, and not within them.
[[nodiscard]] double tuned_length(double length, double acceptance, const StepTuning& tuning);

}  // namespace rbmo::sampling
