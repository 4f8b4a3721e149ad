#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/plan_result.hpp"
#include "rbmo/analysis/policy_rule.hpp"

namespace rbmo {

/// What is not set is as the study's `plan` has it. The first four members are those of `OptimizeOptions`.
struct PolicyOptions {
  std::vector<std::string> methods;
  std::optional<std::string> repair;
  Samples samples;
  SampleStorage storage;
  /// The most steps that the printed rule may have: by default 30, which fill a page, and 5 for a location's.
  std::optional<std::size_t> steps;
};

/// The figures of a policy, verified on fresh samples.
struct PolicyRisk {
  Estimate cost;  // The expected present value.
  CostParts cost_parts;
  Estimate pof, expected_repairs, expected_inspections;
  std::optional<Estimate> expected_campaigns;  // In a structure.
  std::optional<Estimate> max_annual_pof;
  std::size_t max_annual_pof_year = 0;  // Counted from 1.
  bool meets_limits = true;             // By the upper ends of the intervals.
};

/// The policy pruned to a page, with figures of its own.
struct PrintedRule : PolicyRule, PolicyRisk {
  Estimate pruning_cost;  // Its cost less the whole policy's. It may be below 0, and is exactly 0 if they are the same.
};

/// What is done to some alike parts. It has a method or a repair.
struct WorkOrder {
  std::string location;  // Empty for a single part.
  std::string record;    // Where these parts' record starts, such as "log.csv:3", if the location has others too.
  std::size_t count = 1;
  std::string method, repair;
};

/// The work at one time.
struct PlannedVisit {
  double time = 0;
  std::vector<WorkOrder> work;
};

/// What a location would do by itself, at the prices of risk and of access that the structure gives it. It is a guide
/// with no figures: the policy also heeds what is found elsewhere.
struct RuleOfThumb : PolicyRule {
  std::string location, record;  // As in `WorkOrder`.
  std::size_t count = 1;
};

/// What `policy` and `next` both give.
struct AdaptiveResult : Result, PolicyRisk {
  PlanRisk fixed_plan;  // The one of least cost on the same grid, with any count of inspections.
  bool fixed_plan_meets_limits = true;
  /// No adaptive policy was found that beats it, so the figures and the work are the fixed plan's.
  bool follows_fixed_plan = false;
  Estimate pof_without_inspection;
  std::optional<LimitCheck> limits;
  RiskOverTime risk_over_time;          // With `time` and `pof` alone.
  std::vector<AnnualRisk> annual_risk;  // Empty without `service.year`.
  Assumptions assumptions;
  double step = 0;        // Of the grid.
  std::size_t lives = 0;  // That the verification simulated.
  StoreSummary store;
  Samples samples;
};

struct PolicyResult : AdaptiveResult {
  // Of a single part.
  std::optional<PolicyRule> policy;  // The whole of it, whose figures are the result's own.
  std::optional<PrintedRule> rule;
  /// No policy on the grid that keeps the limits costs less. It is the policy's verified cost, times the ratio of the
  /// bound to that cost on the search's samples.
  std::optional<Estimate> lower_bound;

  // Of a structure.
  std::optional<PlannedVisit> first_campaign;  // None if nothing is ever done.
  std::vector<RuleOfThumb> locations;
};

/// Finds the policy of least expected cost within the study's limits, and verifies its figures on fresh samples.
[[nodiscard]] PolicyResult find_policy(const Study& study, const PolicyOptions& options, Context& context);

/// The members are those of `PolicyOptions`.
struct NextOptions {
  std::vector<std::string> methods;
  std::optional<std::string> repair;
  Samples samples;
  SampleStorage storage;
};

/// One thing that could be done now, with the figures of the best policy that starts with it.
struct PolicyChoice : PolicyRisk {
  std::vector<WorkOrder> work;  // Empty for doing nothing.
  Estimate extra_cost;          // Over that of the advice. It may be below 0.
};

/// Its figures are those of following the advice from now on.
struct NextResult : AdaptiveResult {
  struct PresentRisk {
    double until = 0;  // The next visit, or else the end of service.
    Estimate pof;      // Of failing by then, if nothing is done now.
  };

  PlannedVisit now;                        // Its work may be empty.
  std::optional<PlannedVisit> next_visit;  // The first later one, if all that is inspected now is clear.
  PresentRisk present_risk;
  std::vector<PolicyChoice> choices;  // The advice comes first.
  std::optional<PolicyRule> rule;     // For a single part: the rest of its policy, if that fits a page.
};

/// What to do at `plan.now`, or else at the last observation, given all the study's evidence. `with_log` adds a log to
/// that. The policy is found anew from there, so what was done before need not have followed any rule.
[[nodiscard]] NextResult advise(const Study& study, const NextOptions& options, Context& context);

}  // namespace rbmo
