#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "sampling/chains.hpp"

namespace rbmo::sampling {

/// The index of the centre that is nearest to `point`.
[[nodiscard]] std::size_t nearest(std::span<const Point> centres, std::span<const double> point);

/// Splits the states of Markov chains until no cluster is clearly wider in any direction than a standard normal, as
/// the points beyond one plane are not. The largest cluster comes first.
[[nodiscard]] std::vector<Cloud> split_into_clusters(const Cloud& cloud, std::size_t max_clusters);

}  // namespace rbmo::sampling
