#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace rbmo {

// Where two vectors differ in length, the shorter one counts.

[[nodiscard]] inline double dot(std::span<const double> a, std::span<const double> b) {
  double sum = 0;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) sum += a[i] * b[i];
  return sum;
}

[[nodiscard]] inline double norm(std::span<const double> a) { return std::sqrt(dot(a, a)); }

/// sum += factor * term
inline void add_scaled(std::span<double> sum, double factor, std::span<const double> term) {
  for (std::size_t i = 0; i < std::min(sum.size(), term.size()); ++i) sum[i] += factor * term[i];
}

[[nodiscard]] inline std::vector<double> scaled(std::vector<double> a, double factor) {
  for (double& x : a) x *= factor;
  return a;
}

/// a + factor b
[[nodiscard]] inline std::vector<double> moved(std::vector<double> a, double factor, std::span<const double> b) {
  add_scaled(a, factor, b);
  return a;
}

/// The unit vector along `a`, or zero if `a` is.
[[nodiscard]] inline std::vector<double> unit(const std::vector<double>& a) {
  const double length = norm(a);
  return scaled(a, length > 0 ? 1 / length : 0);
}

/// The mean of at least one point.
[[nodiscard]] inline std::vector<double> centroid(std::span<const std::vector<double>> points) {
  std::vector<double> sum(points[0].size());
  for (const std::vector<double>& point : points) add_scaled(sum, 1 / static_cast<double>(points.size()), point);
  return sum;
}

}  // namespace rbmo
