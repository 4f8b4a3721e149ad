#pragma once

#include "rbmo/policy/value_function.hpp"

namespace rbmo::policy {

/// A cost that no policy for the value function's model and prices can beat, from this belief.
///
/// More knowledge never raises the least cost. So the bound follows the tree of actions and results, by the best-first
/// search AO*, for at most about `expansions` nodes, and wherever it stops it lets the part's state become known. If
/// the search ends before that, the bound is the least cost itself. Two more things are made known: what a repair
/// keeps, and the state of a part that is found by a method that `measures`, which covers every way to use the measured
/// size.
[[nodiscard]] double lower_bound(const ValueFunction& values, const Vector& belief, const std::vector<bool>& measures,
                                 std::size_t expansions);

}  // namespace rbmo::policy
