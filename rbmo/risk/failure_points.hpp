#pragma once

#include <vector>

#include "rbmo/risk/verification.hpp"

namespace rbmo::risk {

/// Where the plan's risk comes from, and, if it has inspections, the risk without them. `proposals` must be those of
/// its verification.
[[nodiscard]] std::vector<samples::FailurePoints> failure_points(const samples::PlanningProblem& problem,
                                                                 const maintenance::Schedule& plan,
                                                                 const ByPopulation<sampling::Proposal>& proposals,
                                                                 RandomStream random);

}  // namespace rbmo::risk
