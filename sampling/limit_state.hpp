#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "libcore/run_budget.hpp"

namespace rbmo::sampling {

/// A point of standard normal space.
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

/// Points with their values of g.
struct EvaluatedPoints {
  std::vector<Point> points;
  std::vector<double> values;

  void add(Point point, double value);
  /// Those with g <= threshold.
  [[nodiscard]] EvaluatedPoints below(double threshold) const;
  [[nodiscard]] std::size_t size() const { return points.size(); }
};

/// g with each call charged to the budget, which must outlive it. Past the limit it throws `BudgetSpent`.
[[nodiscard]] LimitState metered(LimitState state, RunBudget& budget);

/// g at each point, in parallel.
[[nodiscard]] std::vector<double> evaluate(const LimitState& state, const std::vector<Point>& points);

// A method may visit points so improbable that the model was never meant for them. These two replace a `ModelError` at
// a point with a variable more than 6 standard deviations out. Nearer in, both pass the error on.

/// For a search, which should keep away from such a point: g is +infinity there. No estimate may rest on it.
[[nodiscard]] LimitState remote_errors_as_safe(LimitState state);
/// For an estimate, which must not count such a point as safe: g is -infinity there.
[[nodiscard]] LimitState remote_errors_as_failed(LimitState state);

}  // namespace rbmo::sampling
