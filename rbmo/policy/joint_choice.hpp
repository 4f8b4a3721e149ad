#pragma once

#include "rbmo/policy/joint_belief.hpp"
#include "rbmo/policy/part_values.hpp"

namespace rbmo::policy {

/// What the decomposition cannot see, and is therefore chosen by simulation; see policy_tuning.hpp.
struct JointOptions {
  /// The weight of the structure's risk where the parts' plans are fitted to each other. Those plans take no account of
  /// what one part's results will later teach about another.
  double risk_factor = 1;
  /// The weight of an inspection's cost now, over its cost in the parts' plans. Above 1, inspections are put off.
  double inspection_factor = 1;

  /// Inspections that are made whatever the parts' plans say, since those put no value on learning the scenario.
  struct FirstCampaign {
    std::size_t epoch = 0, parts = 0;
    auto operator<=>(const FirstCampaign&) const = default;
  };
  /// If it has any parts, nothing is done before it.
  FirstCampaign first_campaign;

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
