#pragma once

#include "rbmo/policy/joint_belief.hpp"
#include "rbmo/policy/part_values.hpp"

namespace rbmo::policy {

/// What the decomposition cannot see, and is therefore chosen by simulation; see policy_tuning.hpp.
struct JointOptions {
  /// The weight of the structure's risk where the parts' plans are fitted to each other. Those plans take no account of
  /// what one part's results will later teach about another.
  double risk_factor = 1;
  /// A further such weight on the risk of the step at hand, which no later result can change.
  double urgency = 1;
  /// The share of the parts that one campaign may inspect. A sample tells about the scenario before the rest is paid for.
  double inspected_share = 1;
  /// The weight of the cost of work now, over that of the same work in the parts' plans. Above 1, work is put off.
  double repair_factor = 1, inspection_factor = 1;

  auto operator<=>(const JointOptions&) const = default;
};

struct JointChoice {
  std::vector<Action> actions;  // For each part.
  /// The expected present cost from this epoch on, as the parts' plans have it. That of a campaign now is left out.
  double cost = 0;
};

/// Chooses for all parts together in the belief's epoch. With spares it starts from the best price of risk for all, and
/// lets each part in turn make its best response to the plans of the others.
[[nodiscard]] JointChoice choose_actions(const JointBelief& belief, const PartValues& values,
                                         const JointOptions& options);

/// The present cost of the risk in the belief's epoch if nothing is done, on the scale of `JointChoice::cost`.
[[nodiscard]] double waiting_cost(const JointBelief& belief, const PartValues& values, const JointOptions& options);

}  // namespace rbmo::policy
