#pragma once

#include <functional>

#include "rbmo/policy/grid_rule.hpp"

namespace rbmo::policy {

/// Local search on a small rule: it moves a step by one time of the grid, or sends a result to another step, for as
/// long as that lowers the cost and `is_allowed` holds. Under a limit this spends the margin that a price on risk
/// leaves, since the risk of the best rule jumps as that price changes.
///
/// `limited` adds the limits' prices to `prices`, and ranks the changes. The model must be as `BranchCosts` needs it.
[[nodiscard]] GridRule polished(GridRule rule, const PartModel& model, const Prices& prices, const Prices& limited,
                                const Vector& belief, const std::function<bool(const RuleEvaluation&)>& is_allowed);

}  // namespace rbmo::policy
