#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace rbmo::sampling {

using Point = std::vector<double>;

/// A function of independent standard normals. Failure is g <= 0. Any number of threads may call it at once.
struct LimitState {
  std::size_t dimension = 0;
  std::function<double(std::span<const double>)> g;
};

/// g at each point, in parallel.
[[nodiscard]] std::vector<double> evaluate(const LimitState& state, const std::vector<Point>& points);

}  // namespace rbmo::sampling
