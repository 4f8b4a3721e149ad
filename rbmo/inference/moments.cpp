#include "rbmo/inference/moments.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/vectors.hpp"

namespace rbmo::inference {

Moments moments_of(const std::vector<Point>& points, std::span<const double> weights) {
  const std::size_t size = points.at(0).size();
  Moments result{Point(size), zero_matrix(size, size)};
  for (std::size_t i = 0; i < points.size(); ++i) add_scaled(result.mean, weights[i], points[i]);
  Point offset;
  for (std::size_t i = 0; i < points.size(); ++i) {
    offset = points[i];
    add_scaled(offset, -1, result.mean);
    add_outer(result.covariance, weights[i], offset);
  }
  return result;
}

Moments moments_of_normal(const Point& mean, const std::vector<Point>& axes) {
  Moments result{mean, zero_matrix(mean.size(), mean.size())};
  for (const Point& axis : axes) add_outer(result.covariance, 1, axis);
  return result;
}

double standard_deviation(std::span<const double> values) {
  const double weight = 1 / static_cast<double>(values.size());
  double mean = 0, variance = 0;
  for (const double value : values) mean += weight * value;
  for (const double value : values) variance += weight * (value - mean) * (value - mean);
  return std::sqrt(variance);
}

std::vector<Point> principal_axes(const Matrix& covariance) {
  const Eigenpairs pairs = eigenpairs(covariance);
  std::vector<Point> axes;
  for (std::size_t k = 0; k < pairs.values.size(); ++k) {
    axes.push_back(scaled(pairs.vectors[k], std::sqrt(std::max(pairs.values[k], least_variance))));
  }
  return axes;
}

std::vector<Point> coordinate_axes(std::size_t dimension) {
  std::vector<Point> axes(dimension, Point(dimension));
  for (std::size_t k = 0; k < dimension; ++k) axes[k][k] = 1;
  return axes;
}

}  // namespace rbmo::inference
