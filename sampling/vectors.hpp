#pragma once

#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "sampling/limit_state.hpp"

namespace rbmo::sampling {

[[nodiscard]] inline double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

[[nodiscard]] inline double norm(std::span<const double> a) { return std::sqrt(dot(a, a)); }

[[nodiscard]] inline Point scaled(Point a, double factor) {
  for (double& x : a) x *= factor;
  return a;
}

/// a + factor b
[[nodiscard]] inline Point moved(Point a, double factor, std::span<const double> b) {
  for (std::size_t k = 0; k < a.size(); ++k) a[k] += factor * b[k];
  return a;
}

/// The unit vector along `a`, or zero if `a` is.
[[nodiscard]] inline Point unit(const Point& a) {
  const double length = norm(a);
  return scaled(a, length > 0 ? 1 / length : 0);
}

/// The mean of at least one point.
[[nodiscard]] inline Point centroid(std::span<const Point> points) {
  Point sum(points[0].size());
  for (const Point& point : points) sum = moved(std::move(sum), 1 / static_cast<double>(points.size()), point);
  return sum;
}

}  // namespace rbmo::sampling
