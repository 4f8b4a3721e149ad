#pragma once

#include <optional>

#include "rbmo/structure/grid_structure.hpp"
#include "rbmo/structure/structure_verification.hpp"

namespace rbmo::structure {

struct VerifiedPlan : StructureVerification {
  StructurePlan plan;

  /// The largest ratio of an interval's upper end to its limit; 0 without limits.
  [[nodiscard]] double limit_ratio(const CampaignOptions& options) const;
};

/// A given plan's figures, from fresh samples.
[[nodiscard]] VerifiedPlan assess(SampledStructure& structure, StructurePlan plan, const Accuracy& accuracy,
                                  RandomStream random, Context& context);

struct PlannedStructure {
  /// The figures in it are those of the search's own samples.
  struct Search {
    std::size_t plans_evaluated = 0, rounds = 0;
    double seconds = 0, pof = 0, cost = 0;
    std::optional<double> least_cost;  // That any plan could have.
    bool proven_best = false;
  };

  VerifiedPlan best;
  Search search;
  std::optional<VerifiedPlan> even, separate;  // See `best_even_plan` and `separate_plans`.
};

/// Searches for the best plan and verifies it. Where the fresh samples disagree with the search's, or show a limit
/// missed or met too dearly, it searches again. `compares` adds the two simpler plans.
[[nodiscard]] PlannedStructure optimize(SampledStructure& structure, const CampaignOptions& options,
                                        const Accuracy& accuracy, bool compares, RandomStream random, Context& context);

}  // namespace rbmo::structure
