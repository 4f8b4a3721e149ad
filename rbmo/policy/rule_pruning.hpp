#pragma once

#include "rbmo/policy/grid_rule.hpp"

namespace rbmo::policy {

/// A rule of at most `most_steps` that costs little more at these prices. It drops the steps that are missed least,
/// and sends each result to the best of those that are left. Steps that hardly matter go even if there is room for them.
///
/// A whole part must keep its state, as a sample does, and time must pass in just the odd epochs, as in a
/// `PolicyProblem`.
[[nodiscard]] GridRule pruned(GridRule rule, const PartModel& model, const Prices& prices, const Vector& belief,
                              std::size_t most_steps);

}  // namespace rbmo::policy
