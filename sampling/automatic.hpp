#pragma once

#include <optional>

#include "libcore/random.hpp"
#include "sampling/proposal.hpp"
#include "sampling/reliability.hpp"

namespace rbmo::sampling {

struct AutomaticOptions {
  Accuracy accuracy;
  /// A cheap approximation of g, for the pilot and for fitting the proposal. g itself then runs only on the samples
  /// that make the estimate, so a poor surrogate costs accuracy but adds no bias.
  std::optional<LimitState> surrogate;
  /// Places to sample whatever the pilot finds, such as the parts of a mixture.
  std::vector<Component> strata;
};

/// Estimates P(g(U) <= 0) for any g. A pilot finds the branches of the failure region, a mixture is fitted to them, and
/// fresh samples from it give the figure. A likely failure goes to plain sampling, and a region that no mixture fits to
/// subset simulation. Without a surrogate, it throws `BudgetSpent` if the pilot takes over half of `max_model_runs`.
[[nodiscard]] Reliability automatic(const LimitState& state, const AutomaticOptions& options, RandomStream random);

/// The same pilot, followed by adaptive stratified importance sampling along its branches.
[[nodiscard]] Reliability stratified(const LimitState& state, const AutomaticOptions& options, RandomStream random);

}  // namespace rbmo::sampling
