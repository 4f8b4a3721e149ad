#include "rbmo/inference/draws.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/vectors.hpp"

namespace rbmo::inference {

WeightedDraws equally_weighted(std::vector<Point> points) {
  std::vector<double> weights(points.size(), 1 / static_cast<double>(points.size()));
  return {std::move(points), std::move(weights)};
}

std::vector<double> elements_at(const std::vector<Point>& points, std::size_t k) {
  std::vector<double> values;
  for (const Point& point : points) values.push_back(point[k]);
  return values;
}

std::vector<double> normalised_weights(std::span<const double> log_weights) {
  const double largest = std::ranges::max(log_weights);
  std::vector<double> weights;
  double total = 0;
  for (const double log_weight : log_weights) total += weights.emplace_back(std::exp(log_weight - largest));
  for (double& weight : weights) weight /= total;
  return weights;
}

double effective_size(std::span<const double> weights) { return 1 / dot(weights, weights); }

std::vector<std::size_t> systematic_resample(std::span<const double> weights, std::size_t count, double offset) {
  std::vector<std::size_t> indices;
  double due = offset;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    for (due += weights[i] * static_cast<double>(count); due >= 1; due -= 1) indices.push_back(i);
  }
  if (!indices.empty()) indices.resize(count, indices.back());  // Rounding may have left it one off.
  return indices;
}

}  // namespace rbmo::inference
