#pragma once

#include <functional>

#include "rbmo/inference/importance_weights.hpp"
#include "rbmo/inference/posterior_risk.hpp"
#include "sampling/adaptive_importance.hpp"

// The probability of failure by importance sampling. Proposals are in the standard normal space of the transport map.

namespace rbmo::inference {

/// The relative standard error that meets the accuracy.
[[nodiscard]] double allowed_error(const Accuracy& accuracy);

/// A proposal that is fitted to the failures, starting from a pilot's failure regions.
[[nodiscard]] sampling::Proposal fit_failure_proposal(const UpdatingProblem& problem, const ImportanceWeights& weights,
                                                      RandomStream random);

/// Where the risk comes from, as weighted points of the proposal. None if no failure was drawn.
[[nodiscard]] WeightedDraws draw_failures(const UpdatingProblem& problem, const ImportanceWeights& weights,
                                          const sampling::Proposal& proposal, RandomStream random);

/// Samples until the problem's accuracy is met. The interval includes the relative standard error `numerical_error`.
[[nodiscard]] Risk sampled_risk(const UpdatingProblem& problem, const ImportanceWeights& weights,
                                const sampling::Proposal& proposal, double numerical_error, RandomStream random,
                                const std::function<void(double)>& progress);

}  // namespace rbmo::inference
