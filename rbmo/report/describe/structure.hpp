#pragma once

// What the descriptions of a structure's plans share.

#include <vector>

#include "rbmo/analysis/plan_result.hpp"
#include "rbmo/report/description.hpp"

namespace rbmo::report {

/// The fields that a structure has beside those of one part; none for one part.
[[nodiscard]] Json structure_fields(const PlanRisk& risk);

/// "6 parts at 3 locations, in series"
[[nodiscard]] std::string structure_in_words(const Structure& structure);

/// A row for each campaign.
[[nodiscard]] Table campaigns_table(const PlanRisk& risk, const Units& units);

/// Shows the locations with the largest shares in the risk, and writes them all to locations.csv.
void add_ranking(Description& description, const std::vector<LocationRisk>& locations, const Units& units);

/// plan.csv, which `read_plan_table` reads.
[[nodiscard]] Table plan_table(const std::vector<LocationRisk>& locations);

/// The sentences on what a structure's figures rest on.
[[nodiscard]] std::vector<std::string> structure_assumptions(const Study& study);

/// A work list for each campaign, and what to do about a find.
[[nodiscard]] std::vector<Block> work_lists(const PlanRisk& risk, const Study& study);

}  // namespace rbmo::report
