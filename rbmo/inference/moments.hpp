#pragma once

#include <span>
#include <vector>

#include "libcore/matrix.hpp"
#include "rbmo/inference/draws.hpp"

namespace rbmo::inference {

/// The mean and the covariance of a distribution.
struct Moments {
  Point mean;
  Matrix covariance;
};

/// The moments of at least one point. The weights sum to 1.
[[nodiscard]] Moments moments_of(const std::vector<Point>& points, std::span<const double> weights);
/// The moments of `mean` plus each axis times an independent standard normal.
[[nodiscard]] Moments moments_of_normal(const Point& mean, const std::vector<Point>& axes);
/// The standard deviation of equally weighted values, with their count as the divisor.
[[nodiscard]] double standard_deviation(std::span<const double> values);

/// The principal axes of a covariance, from the longest down, each one standard deviation long.
[[nodiscard]] std::vector<Point> principal_axes(const Matrix& covariance);
/// The unit vector along each coordinate.
[[nodiscard]] std::vector<Point> coordinate_axes(std::size_t dimension);

/// A smaller variance counts as this one, so that no axis has the length 0.
inline constexpr double least_variance = 1e-22;

}  // namespace rbmo::inference
