#pragma once

#include <optional>
#include <vector>

#include "rbmo/structure/campaign_objective.hpp"

namespace rbmo::structure {

struct CampaignSearch {
  CampaignCandidate best;
  std::size_t plans_evaluated = 0;
  bool is_exhaustive = false;  // Whether every plan for the sets of locations was tried.
};

/// The best plan for the search's samples. `earlier` plans are improved too.
/// Throws `InputError` if the options leave no plan, or ask for an exact search of too many.
[[nodiscard]] CampaignSearch search_campaigns(const GridStructure& structure, const CampaignObjective& objective,
                                              const std::vector<CampaignPlan>& earlier, RandomStream random);

/// So many times of the grid, as evenly spread as its windows and its least gap allow.
[[nodiscard]] std::vector<int> even_times(const planning::Grid& grid, std::size_t count);

/// Every schedule that the set may have, whatever the others do; none if there are more than `most`.
[[nodiscard]] std::vector<risk::GridPlan> all_schedules(const GridStructure& structure, std::size_t set,
                                                        std::size_t most);

/// The best plan that inspects everything at even intervals, whatever the cap. None if there is no such plan.
[[nodiscard]] std::optional<CampaignPlan> best_even_plan(const GridStructure& structure,
                                                         const CampaignObjective& objective);

/// Each location's best plan as a part by itself, which knows nothing of the others, of spares or of campaigns. Each
/// has the structure's limits, and up to `most_inspections`.
[[nodiscard]] CampaignPlan separate_plans(const GridStructure& structure, const CampaignObjective& objective,
                                          std::size_t most_inspections, RandomStream random);

}  // namespace rbmo::structure
