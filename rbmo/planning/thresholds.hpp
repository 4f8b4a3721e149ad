#pragma once

#include <functional>
#include <vector>

#include "rbmo/planning/search.hpp"

namespace rbmo::planning {

/// The `from` of each response.
using Thresholds = std::vector<double>;

[[nodiscard]] Thresholds thresholds_of(const std::vector<maintenance::Response>& responses);

/// The lowest of each response's choices that lies above those before it. It stops at a response that has none.
[[nodiscard]] Thresholds lowest_thresholds(const std::vector<ResponseOptions>& responses);

struct ThresholdSearchResult {
  Thresholds thresholds;
  SearchResult search;  // At those thresholds. Its count of plans, and its proof, cover all that were tried.
};

/// The best plan at some thresholds, given good plans to begin with.
using SearchAtThresholds = std::function<SearchResult(const Thresholds&, const std::vector<GridPlan>&)>;

/// Searches at each rising choice of the options' thresholds. Where those are many, and the search is not exact, it
/// changes one threshold at a time from `start` until none gains. Throws `InputError` if an exact one has too many.
[[nodiscard]] ThresholdSearchResult search_thresholds(const PlanOptions& options, const Thresholds& start,
                                                      const std::vector<GridPlan>& warm_starts,
                                                      const SearchAtThresholds& search_at);

}  // namespace rbmo::planning
