#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "libcore/run_budget.hpp"

namespace rbmo::sampling {

using Point = std::vector<double>;

/// A function of independent standard normals. Failure is g <= 0. Any number of threads may call it at once.
struct LimitState {
  std::size_t dimension = 0;
  std::function<double(std::span<const double>)> g;
  /// How many more calls may start now, where a call can cost more than one run of a budget. It may be empty.
  std::function<std::size_t()> room;

  /// As many of `wanted` calls as there is room for.
  [[nodiscard]] std::size_t affordable(std::size_t wanted) const { return room ? std::min(wanted, room()) : wanted; }
};

/// g with each call charged to the budget, which must outlive it. Past the limit it throws `BudgetSpent`.
[[nodiscard]] LimitState metered(LimitState state, RunBudget& budget);

/// g at each point, in parallel.
[[nodiscard]] std::vector<double> evaluate(const LimitState& state, const std::vector<Point>& points);

/// g for a search, which may stray where no part ever is. If the model has no answer more than 6 standard deviations
/// out, the point is one to keep away from: the result is infinite. No estimate may be made of such values.
[[nodiscard]] LimitState forgiving_far_out(LimitState state);
/// g for an estimate: such a point counts as failed. Nearer in, both pass the `ModelError` on.
[[nodiscard]] LimitState failing_far_out(LimitState state);

}  // namespace rbmo::sampling
