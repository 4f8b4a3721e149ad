#include "rbmo/inference/target.hpp"

#include <algorithm>
#include <cmath>

namespace rbmo::inference {

Draws equally_weighted(std::vector<Point> points) {
  std::vector<double> weights(points.size(), 1 / static_cast<double>(points.size()));
  return {std::move(points), std::move(weights)};
}

std::vector<double> normalised(View log_weights) {
  const double largest = std::ranges::max(log_weights);
  std::vector<double> weights;
  double total = 0;
  for (const double log_weight : log_weights) total += weights.emplace_back(std::exp(log_weight - largest));
  for (double& weight : weights) weight /= total;
  return weights;
}

double effective_size(View weights) { return 1 / dot(weights, weights); }

Moments moments_of(const Rows& points, View weights) {
  const std::size_t size = points.at(0).size();
  Moments result{Point(size), zero_rows(size, size)};
  for (std::size_t i = 0; i < points.size(); ++i) add_scaled(result.mean, weights[i], points[i]);
  Point offset;
  for (std::size_t i = 0; i < points.size(); ++i) {
    offset = points[i];
    add_scaled(offset, -1, result.mean);
    add_outer(result.covariance, weights[i], offset);
  }
  return result;
}

}  // namespace rbmo::inference
