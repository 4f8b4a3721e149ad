#pragma once

#include "rbmo/policy/grid_rule.hpp"
#include "rbmo/policy/policy_tuning.hpp"
#include "rbmo/policy/risk_limits.hpp"

namespace rbmo::policy {

struct JointSearchOptions {
  planning::PlanOptions plan;  // For its limits.
  Accuracy accuracy;
  std::vector<double> fixed_campaigns;  // The times of the best fixed plan, counted from now.
  double fixed_cost = 0;
};

struct JointSearchResult {
  JointPolicy policy;
  PolicyVerification verified;
};

/// The cheapest policy for a structure that it can find within the limits, or else the last that it tried. Policies
/// are compared on one set of simulated lives, and the chosen one is verified on another.
[[nodiscard]] JointSearchResult search_joint_policy(const PolicyProblem& problem, const JointProblem& process,
                                                    const JointSearchOptions& options, RandomStream random,
                                                    Context& context);

/// What parts of this model would do by themselves at the policy's prices, in at most so many steps.
[[nodiscard]] GridRule rule_of_thumb(const JointProblem& process, const JointPolicy& policy, std::size_t model,
                                     std::size_t most_steps);

}  // namespace rbmo::policy
