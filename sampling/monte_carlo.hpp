#pragma once

#include "libcore/random.hpp"
#include "sampling/form.hpp"
#include "sampling/proposal.hpp"
#include "sampling/reliability.hpp"

namespace rbmo::sampling {

/// Plain sampling until the accuracy is met.
[[nodiscard]] Reliability monte_carlo(const LimitState& state, const Accuracy& accuracy, RandomStream random);

/// Weighted sampling from a fixed proposal, until the accuracy is met and no single weight rules the variance.
[[nodiscard]] Reliability importance_sampling(const LimitState& state, const Proposal& proposal,
                                              const Accuracy& accuracy, RandomStream random);

/// A normal at the origin that is wide enough to reach `distance` in any direction.
[[nodiscard]] Proposal wide_normal(std::size_t dimension, double distance);

/// A unit normal at each design point that FORM found, and a wide one at the origin for what it missed.
[[nodiscard]] Proposal around_design_points(const FormResult& form);

}  // namespace rbmo::sampling
