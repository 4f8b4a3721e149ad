#pragma once

#include "rbmo/risk/verification.hpp"

namespace rbmo::risk {

/// The sampling within `verify`: it fits a proposal to the plan's failures for each population, and draws from those
/// until the metrics have the accuracy or the samples reach their limit. The intervals hold the sampling error alone,
/// and `shortfall` is left empty.
[[nodiscard]] Verification estimate_on_fresh_samples(const samples::PlanningProblem& problem,
                                                     const maintenance::Schedule& plan,
                                                     const ByPopulation<sampling::Proposal>& starts,
                                                     const VerificationOptions& options, RandomStream random,
                                                     Context& context);

}  // namespace rbmo::risk
