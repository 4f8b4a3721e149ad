#pragma once

#include "rbmo/policy/grid_rule.hpp"
#include "rbmo/policy/risk_limits.hpp"

namespace rbmo::policy {

struct RuleSearchOptions {
  planning::PlanOptions plan;  // For its limits.
  Accuracy accuracy;
  std::size_t printed_steps = 0;
  maintenance::Schedule fixed_plan;  // It is tried as a rule too, where that can do what it does.
  double fixed_cost = 0;
};

struct VerifiedRule {
  GridRule rule;
  PolicyMetrics metrics;
};

struct RuleSearchResult {
  VerifiedRule best, printed;
  /// At the multipliers that gave `best`, and without any. They refer to the model.
  std::shared_ptr<const ValueFunction> values, unlimited;
  std::vector<double> multipliers;
  std::size_t lives = 0;
  std::string shortfall;  // Of the accuracy.
};

/// The cheapest rule for a single part that it can find within the limits, or else the nearest to them. While fresh
/// samples show a limit missed, or met too dearly, it corrects the search's risks by theirs and searches again.
[[nodiscard]] RuleSearchResult search_rule(const PolicyProblem& problem, const PartModel& model,
                                           const RuleSearchOptions& options, RandomStream random, Context& context);

/// The ratio of a lower bound on the cost of any policy within the limits to the cost of the result's best rule, both
/// on the model's states.
[[nodiscard]] double bound_ratio(const PolicyProblem& problem, const RuleSearchResult& result,
                                 const planning::PlanOptions& plan);

}  // namespace rbmo::policy
