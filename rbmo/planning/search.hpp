#pragma once

#include <optional>
#include <vector>

#include "libcore/context.hpp"
#include "rbmo/planning/objective.hpp"

namespace rbmo::planning {

struct SearchResult {
  Candidate best;                 // If no plan is within the limits, the nearest.
  std::optional<Candidate> even;  // The best evenly spaced plan with as many inspections.
  bool proven_best = false;       // On the grid, for these samples.
  std::size_t plans_evaluated = 0;
  std::vector<Candidate> tried;  // The best first.
  bool has_totals = false;       // Whether the plans' costs and single-flight risks were computed.
};

/// The best plan for the evaluator's samples, over the options' counts of inspections. `warm_starts` are good plans
/// to begin with. Throws `InputError` if the inspections do not fit on the grid, or an exact search would take hours.
[[nodiscard]] SearchResult search(const GridEvaluator& evaluator, const PlanOptions& options,
                                  const std::vector<GridPlan>& warm_starts, RandomStream random, Context& context,
                                  bool keeps_plans = true);

}  // namespace rbmo::planning
