#pragma once

#include <optional>

#include "rbmo/structure/campaign_objective.hpp"

namespace rbmo::structure {

/// A cost that no plan within the limits can beat, on the search's samples. It needs every schedule of every set, so
/// there is none unless the grid is coarse; nor is there one with spares.
///
/// Whatever the plan, the other locations are whole at least as often as under their worst schedules. With that in
/// their place the cost is a sum over the sets, and each takes its cheapest schedule within each choice of campaigns.
/// `plan.max_pof` is given a price (Lagrangian relaxation). The other limits and the cap are left out, which can only
/// lower the bound.
[[nodiscard]] std::optional<double> least_possible_cost(const GridStructure& structure,
                                                        const CampaignObjective& objective);

}  // namespace rbmo::structure
