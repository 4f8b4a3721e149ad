#include "libcore/principal_axes.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/vectors.hpp"

namespace rbmo {

std::vector<double> main_axis(const std::vector<std::vector<double>>& points) {
  constexpr int power_steps = 12;  // An axis of half the main one's variance is then down to 2e-4 of its share.
  std::vector<double> axis = std::ranges::max(points, {}, [](const auto& point) { return dot(point, point); });
  for (int step = 0; step < power_steps; ++step) {
    const std::vector<double> direction = unit(axis);
    axis.assign(axis.size(), 0);
    for (const auto& point : points)
      add_scaled(axis, dot(point, direction) / static_cast<double>(points.size()), point);
  }
  return scaled(unit(axis), std::sqrt(norm(axis)));
}

}  // namespace rbmo
