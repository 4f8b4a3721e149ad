#pragma once

#include <vector>

#include "rbmo/risk/certificate.hpp"

namespace rbmo::risk {

/// Where the plan's risk comes from, and, if it has inspections, the risk without them. `proposals` are aimed at those.
[[nodiscard]] std::vector<FailurePoints> failure_points(const Problem& problem, const Plan& plan,
                                                        const ByPopulation<sampling::Proposal>& proposals,
                                                        RandomStream random);

}  // namespace rbmo::risk
