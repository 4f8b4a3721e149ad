#pragma once

#include <vector>

#include "sampling/proposal.hpp"

namespace rbmo::sampling {

struct WeightedPoint {
  const Point* u;
  double weight;
};

/// Kish's effective sample size: how many equally weighted points the weighted ones are worth.
[[nodiscard]] double effective_count(const std::vector<WeightedPoint>& points);

/// Components that cover a weighted sample: for each cluster in it, a normal distribution of the cluster's shape, and
/// one that is nowhere narrower than the standard normal, which keeps the variance of the weights finite.
/// Where a few weights dominate, the largest are capped until `least_effective` points count.
[[nodiscard]] std::vector<Component> fit_gaussians(std::vector<WeightedPoint> points, double least_effective,
                                                   RandomStream random);

}  // namespace rbmo::sampling
