#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "sampling/limit_state.hpp"

namespace rbmo::inference {

using sampling::Point;

/// A weighted sample of a distribution.
struct WeightedDraws {
  std::vector<Point> points;
  std::vector<double> weights;  // They sum to 1.
};

[[nodiscard]] WeightedDraws equally_weighted(std::vector<Point> points);
/// The element k of each point.
[[nodiscard]] std::vector<double> elements_at(const std::vector<Point>& points, std::size_t k);
/// Weights that sum to 1, from their logarithms.
[[nodiscard]] std::vector<double> normalised_weights(std::span<const double> log_weights);
/// Kish's effective sample size, of weights that sum to 1.
[[nodiscard]] double effective_size(std::span<const double> weights);
/// The indices of `count` equally weighted draws, in rising order, by systematic resampling. The weights sum to 1, and
/// `offset` is uniform between 0 and 1.
[[nodiscard]] std::vector<std::size_t> systematic_resample(std::span<const double> weights, std::size_t count,
                                                           double offset);

}  // namespace rbmo::inference
